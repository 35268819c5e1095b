bench_families += ['modes', 'unpack', 'process']
bench_sources += files('clip.c', 'modes.c', 'peers.c', 'whole_process.c')
