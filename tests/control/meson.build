unit_tests += {
  'control': files('control.c'),
  'i2c-decoder': files('i2c_decoder.c'),
  'settings': files('settings.c'),
}

if have_tools
  cli_depends += advctl
  cli_depends += shared_module('fake-i2c-dev', 'fake_i2c_dev.c',
    dependencies: [advstream_dep, cc.find_library('dl', required: false)],
    override_options: ['b_sanitize=none'],
  )
endif
