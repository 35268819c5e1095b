library_sources += files(
  'field.c',
  'line_queue.c',
  'placement.c',
  'raster.c',
)
