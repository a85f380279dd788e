codec_sources += files('input.c')
avx2_sources += files('x86/input.c')
