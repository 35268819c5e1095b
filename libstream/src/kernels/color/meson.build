kernel_sources += files('color.c', 'color_avx2.c', 'color_avx512.c', 'color_neon.c')
