unit_tests += {'loop-filters': files('loop_filters.c')}
