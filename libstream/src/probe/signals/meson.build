library_sources += files(
  'intake.c',
  'inventory.c',
  'recording.c',
  'rhythm.c',
  'trace.c',
)
