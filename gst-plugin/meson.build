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
    'audio_caps.c', 'audio_decoder.c', 'detection.c', 'feed.c', 'outbox.c', 'plugin.c',
    'properties.c', 'puller.c', 'report.c', 'stall.c', 'surface.c', 'timeline.c', 'video_caps.c',
    'video_clock.c', 'video_decoder.c', 'video_encoder.c', 'video_output.c',
  ),
  dependencies: [advstream_dep, gstreamer, math],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_rpath: '$ORIGIN/..',
  install_dir: get_option('libdir') / 'gstreamer-1.0',
)
