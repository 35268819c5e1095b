unit_tests += {'options': files('options.c'), 'open': files('open.c')}
