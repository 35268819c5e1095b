if not get_option('bench').require(have_tools, error_message: 'it needs the tools').allowed()
  subdir_done()
endif

# libyuv has no pkg-config file. Meson would remember a failed find_library() after it is installed,
# so the compiler is asked directly, each time.
have_yuv = run_command(cc.cmd_array(), get_option('c_args'), get_option('c_link_args'), '-shared',
  '-include', 'libyuv.h', '-xc', '/dev/null', '-lyuv', '-o', meson.current_build_dir() / 'yuv-check',
  check: false).returncode() == 0
yuv = declare_dependency(link_args: have_yuv ? ['-lyuv'] : [])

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
    '-DHAVE_LIBYUV=@0@'.format(have_yuv.to_int()),
  ],
  include_directories: include_directories('../tests', '../tools'),
  dependencies: bench_dependencies,
)
