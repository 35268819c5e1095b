kernel_checks += 'unpack'
kernel_check_sources += files('check_unpack.c')
