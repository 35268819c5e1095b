bench_families += 'check'
bench_sources += files('check.c')
