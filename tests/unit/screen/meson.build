unit_tests += {'matcher': files('matcher.c')}
