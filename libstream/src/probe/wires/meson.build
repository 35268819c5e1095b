library_sources += files(
  'cec.c',
  'i2c.c',
  'wire.c',
)
