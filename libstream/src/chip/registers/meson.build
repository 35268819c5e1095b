library_sources += files('annotate.c', 'fields.c', 'maps.c', 'script.c', 'settings.c', 'source.c',
                         'steps.c', 'text_file.c', 'titles.c')
