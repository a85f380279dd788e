codec_sources += files('filters.c')
codec_templates += files('alf.c', 'deblock.c', 'offsets.c')
