kernel_checks += 'color'
kernel_check_sources += files('check_kernels.c')
unit_tests += {
  'color-formats': files('formats.c', 'pictures.c'),
  'color-matrices': files('matrices.c', 'pictures.c'),
  'color-rows': files('rows.c', 'pictures.c'),
}
