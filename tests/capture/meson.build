unit_tests += {
  'capture-backlog': files('backlog.c'),
  'capture-changes': files('changes.c', 'reading.c'),
  'capture-clock': files('clock.c', 'reading.c'),
  'capture-pacer': files('pacer.c', 'reading.c'),
  'capture-input': files('input.c', 'reading.c'),
  'capture-wiring': files('wiring.c', 'reading.c'),
}
kernel_checks += ['sampling', 'planes']
kernel_check_sources += files('check_planes.c', 'check_sampling.c')
