library_sources += files(
  'colours.c',
  'content.c',
  'marginal.c',
  'no_video.c',
  'pin_faults.c',
  'pin_findings.c',
  'repair.c',
  'series.c',
  'sync_findings.c',
)
