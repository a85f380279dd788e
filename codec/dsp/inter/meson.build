codec_sources += files('inter.c', 'tables.c')
codec_templates += files('interpolate.c', 'refine.c')
