unit_tests += {'audio': files('library.c'), 'biphase': files('biphase.c')}
kernel_checks += 'audio'
kernel_check_sources += files('check_audio.c')
