public_headers += files('../../include/advstream/color.h')
library_sources += files(
  'affine.c',
  'chip_path.c',
  'colorspace.c',
  'converter.c',
  'foreign.c',
  'pipeline.c',
  'pixel_format.c',
  'quantize.c',
  'reader.c',
  'recipe.c',
  'row_sink.c',
  'row_source.c',
  'setup.c',
  'solver.c',
  'v210.c',
  'writer.c',
)
