library_sources += files(
  'encoder.c',
  'packer.c',
)
