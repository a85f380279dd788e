codec_sources += files('init.c')
codec_templates += files('plain.c')
avx2_templates += files('x86/directions.c', 'x86/models.c')
