library_sources += files('decoder.c', 'transcript.c')
