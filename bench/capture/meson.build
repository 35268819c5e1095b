bench_families += 'capture'
bench_sources += files('capture.c', 'samples.c')
