codec_sources += files('palette_runs.c', 'rate_tables.c', 'rates.c', 'writer.c')
