library_sources += files('csc.c')
