advstream_sources += files('capture_output.c', 'convert.c')
