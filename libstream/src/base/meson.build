library_sources += files('common.c', 'event.c', 'number.c', 'options.c', 'workers.c')
