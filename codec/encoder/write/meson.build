codec_sources += files('rate_tables.c', 'rates.c', 'writer.c')
