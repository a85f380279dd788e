codec_sources += files('lmcs.c', 'palette.c', 'residual.c', 'scaling.c')
