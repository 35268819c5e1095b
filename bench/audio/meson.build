bench_families += ['audio_kernels', 'audio']
bench_sources += files('kernels.c', 'processes.c')
