kernel_checks += 'comparison'
kernel_check_sources += files('check_comparison.c')
unit_tests += {'check-library': files('library.c')}
