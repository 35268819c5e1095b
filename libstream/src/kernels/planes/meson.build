kernel_sources += files('planes.c', 'planes_avx2.c')
