bench_families += 'control'
bench_sources += files('control.c')
