library_sources += files('draw.c', 'repeats.c', 'row_writer.c', 'viewport.c')
