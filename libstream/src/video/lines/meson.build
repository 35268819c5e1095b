library_sources += files(
  'av_survey.c',
  'finder.c',
  'sync.c',
  'sync_av.c',
  'sync_de.c',
  'sync_hv.c',
  'sync_size.c',
  'tally.c',
  'window.c',
)
