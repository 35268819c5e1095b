kernel_checks += 'unpack'
kernel_check_sources += files('check_unpack.c')
unit_tests += {
  'video-ancillary': files('ancillary.c'),
  'video-geometry': files('geometry.c', 'script.c'),
  'video-pieces': files('pieces.c'),
  'video-timeline': files('script.c', 'timeline.c'),
}
