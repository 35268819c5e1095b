library_sources += files('backlog.c', 'bounce.c', 'phase.c', 'recovery.c', 'resampler.c', 'pacer.c')
