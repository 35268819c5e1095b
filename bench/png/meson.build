bench_families += 'png'
bench_sources += files('png.c')
