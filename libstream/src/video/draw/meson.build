library_sources += files(
  'canvas.c',
  'painter.c',
)
