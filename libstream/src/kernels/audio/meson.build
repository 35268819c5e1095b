kernel_sources += files('audio.c', 'audio_avx2.c', 'audio_avx512.c', 'audio_neon.c')
