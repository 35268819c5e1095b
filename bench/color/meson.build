bench_families += 'color'
bench_sources += files('color.c')
