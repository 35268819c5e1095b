bench_families += 'probe'
bench_sources += files('probe.c')
