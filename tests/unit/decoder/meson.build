unit_tests += {'splitter': files('splitter.c'), 'decoder-limits': files('limits.c')}
