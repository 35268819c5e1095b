kernel_sources += files('color.c')
