library_sources += files(
  'encoder.c',
  'packer.c',
  'sync_writer.c',
)
