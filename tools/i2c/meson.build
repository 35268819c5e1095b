advstream_sources += files('i2c.c')
