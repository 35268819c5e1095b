public_headers += files('../../include/advstream/color.h')
library_sources += files(
  'affine.c',
  'colorspace.c',
  'solver.c',
  'bus/chip_path.c',
  'bus/row_sink.c',
  'bus/row_source.c',
  'bus/setup.c',
  'convert/converter.c',
  'convert/foreign.c',
  'convert/pipeline.c',
  'convert/quantize.c',
  'convert/reader.c',
  'convert/recipe.c',
  'convert/writer.c',
  'formats/pixel_format.c',
  'formats/v210.c',
)
