codec_sources += files('modes.c', 'tables.c')
