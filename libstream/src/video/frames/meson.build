library_sources += files(
  'assembler.c',
  'composer.c',
  'damage.c',
)
