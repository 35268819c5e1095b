unit_tests += {'options': files('options.c')}
