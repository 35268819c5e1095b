library_sources += files('annotate.c', 'fields.c', 'maps.c', 'script.c', 'settings.c', 'text_file.c')
