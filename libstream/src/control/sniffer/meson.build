library_sources += files('decoder.c', 'edges.c', 'i2c_filter.c', 'transcript.c')
