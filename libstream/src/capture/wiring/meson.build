library_sources += files(
  'connections.c',
  'lookup.c',
  'names.c',
  'pins.c',
  'resolve.c',
  'usual_names.c',
)
