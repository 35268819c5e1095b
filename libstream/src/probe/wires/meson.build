library_sources += files(
  'i2c.c',
)
