kernel_sources += files('plan.c', 'unpack.c', 'unpack_avx2.c', 'unpack_avx512.c', 'unpack_neon.c')
