bench_families += 'gstreamer'
bench_sources += files('pipelines.c')
