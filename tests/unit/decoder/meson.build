unit_tests += {'splitter': files('splitter.c'), 'decoder-limits': files('limits.c')}
unit_tests += {'decoder-api': files('api.c', 'clip.c'), 'decoder-damage': files('clip.c', 'damage.c')}
