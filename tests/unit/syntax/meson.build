unit_tests += {'bits': files('bits.c'), 'slice-layout': files('layout.c')}
