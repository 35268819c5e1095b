if not get_option('bench').require(have_tools, error_message: 'it needs the tools').allowed()
  subdir_done()
endif

# libyuv has no pkg-config file, and its rows are left out when it is missing.
yuv = cc.find_library('yuv', has_headers: ['libyuv.h'], required: false)

# Each area's folder adds to these.
bench_families = []
bench_sources = files('main.c', 'measure.c', 'process.c')
bench_dependencies = [advstream_internals, jansson, yuv]
foreach area : ['video', 'color', 'png', 'capture', 'audio', 'probe', 'check', 'control', 'gstreamer']
  subdir(area)
endforeach

families = ''
foreach name : bench_families
  families += 'X(@0@)'.format(name)
endforeach
executable('advbench', bench_sources,
  c_args: [
    '-DBENCH_FAMILIES=' + families,
    '-DBUILD_FOLDER="@0@"'.format(meson.project_build_root()),
    '-DHAVE_LIBYUV=@0@'.format(yuv.found().to_int()),
  ],
  include_directories: include_directories('../tests', '../tools'),
  dependencies: bench_dependencies,
)
