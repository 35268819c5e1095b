unit_tests += {'probe-pushed': files('pushed.c')}
unit_tests += {'probe-signals': files('signals.c')}
