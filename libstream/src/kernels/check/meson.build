kernel_sources += files('check.c', 'check_avx2.c', 'check_avx512.c', 'check_neon.c')
