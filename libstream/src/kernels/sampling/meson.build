kernel_sources += files('sampling.c', 'sampling_avx2.c', 'sampling_avx512.c', 'sampling_neon.c')
