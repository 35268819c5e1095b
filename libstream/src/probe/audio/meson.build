library_sources += files(
  'framing.c',
  'search.c',
  'sound.c',
)
