codec_sources += files('context_tables.c', 'contexts.c', 'scan_tables.c')
