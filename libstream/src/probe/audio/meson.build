library_sources += files(
  'dsd.c',
  'lines.c',
  'reading.c',
  'search.c',
  'serial.c',
  'shape.c',
  'sound.c',
  'spdif.c',
)
