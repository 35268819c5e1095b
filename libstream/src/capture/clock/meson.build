library_sources += files('phase.c', 'recovery.c', 'resampler.c')
