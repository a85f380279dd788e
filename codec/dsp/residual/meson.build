codec_sources += files('lfnst_tables.c', 'transform_tables.c')
