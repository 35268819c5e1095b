unit_tests += {
  'capture-clock': files('clock.c', 'reading.c'),
}
kernel_checks += 'sampling'
kernel_check_sources += files('check_sampling.c')
