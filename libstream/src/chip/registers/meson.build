library_sources += files('fields.c', 'maps.c', 'settings.c')
