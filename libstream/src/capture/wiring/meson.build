library_sources += files('lookup.c', 'pins.c', 'resolve.c', 'usual_names.c')
