unit_tests += {'probe-pushed': files('pushed.c')}
