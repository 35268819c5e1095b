gstreamer = []
have_gstreamer = true
foreach module : ['gstreamer', 'gstreamer-base', 'gstreamer-video', 'gstreamer-audio']
  found = dependency(module + '-1.0',
    version: '>= 1.22',
    include_type: 'system',
    required: get_option('gstreamer'),
  )
  gstreamer += found
  have_gstreamer = have_gstreamer and found.found()
endforeach
if not have_gstreamer
  subdir_done()
endif

gst_plugin = shared_module('gstadvstream',
  files(
    'plugin.c',
    'common/properties.c', 'common/report.c',
    'input/detection.c', 'input/feed.c', 'input/follower.c', 'input/outbox.c',
    'input/puller.c', 'input/seeker.c', 'input/stall.c',
    'audio/caps.c', 'audio/decoder.c',
    'video/caps.c', 'video/decoder.c', 'video/encoder.c', 'video/output.c',
    'video/scale.c', 'video/surface.c',
  ),
  dependencies: [advstream_dep, gstreamer, math],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_rpath: '$ORIGIN/..',
  install_dir: get_option('libdir') / 'gstreamer-1.0',
)
