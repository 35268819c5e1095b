library_sources += files(
  'colours.c',
  'content.c',
  'no_video.c',
  'noisy_pins.c',
  'pin_faults.c',
  'pin_findings.c',
  'repair.c',
  'series.c',
  'sync_findings.c',
)
