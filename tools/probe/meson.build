advstream_sources += files('probe.c')
