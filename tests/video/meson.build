kernel_checks += 'unpack'
kernel_check_sources += files('check_unpack.c')
unit_tests += {'video-pieces': files('pieces.c')}
