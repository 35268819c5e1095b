jansson = dependency('jansson', version: '>= 2.13', required: get_option('tools'))
sndfile = dependency('sndfile', version: '>= 1.1', required: get_option('tools'))
avformat = dependency('libavformat', required: get_option('tools'))
avcodec = dependency('libavcodec', required: get_option('tools'))
have_tools = jansson.found() and sndfile.found() and avformat.found() and avcodec.found()
if not have_tools
  subdir_done()
endif

tool_sources = files('common/cli.c', 'common/interrupt.c', 'common/output_file.c',
  'common/output_guard.c', 'common/spelling.c')
advstream_sources = files('advstream.c', 'common/job.c', 'common/json_spool.c', 'common/libav.c')
advstream_dependencies = [
  advstream_dep, platform_program, math, threads, jansson, avutil, swscale,
  # Loaded on first use, since linking them would slow every start.
  avformat.partial_dependency(compile_args: true),
  avcodec.partial_dependency(compile_args: true),
  cc.find_library('dl', required: false),
]
advctl_sources = []

foreach folder : ['video', 'convert', 'audio', 'i2c', 'probe', 'check', 'control']
  subdir(folder)
endforeach

# So that they run from any prefix, with no ldconfig.
library_path = '$ORIGIN/..' / get_option('libdir')

advstream = executable('advstream', tool_sources, advstream_sources,
  dependencies: advstream_dependencies,
  install: true,
  install_rpath: library_path,
)
advctl = executable('advctl', tool_sources, advctl_sources,
  dependencies: [advstream_dep, platform_program, math, jansson],
  install: true,
  install_rpath: library_path,
)
