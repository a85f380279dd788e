codec_sources += files('block_copy.c', 'cclm.c', 'modes.c', 'predict.c', 'reach.c', 'tables.c')
