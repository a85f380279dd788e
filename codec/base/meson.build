codec_sources += files('arena.c', 'cpu.c', 'error.c', 'jobs.c', 'picture.c')
