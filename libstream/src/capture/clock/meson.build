library_sources += files('bounce.c', 'phase.c', 'recovery.c', 'resampler.c', 'pacer.c')
