codec_sources += files('output.c')
avx2_sources += files('x86/output.c')
