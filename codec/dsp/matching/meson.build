codec_sources += files('matching.c')
codec_templates += files('plain.c')
avx2_templates += files('x86/avx2.c')
