codec_sources += files('ctu.c', 'level_tables.c', 'modes.c', 'palette.c', 'partition.c', 'transform_units.c')
