codec_sources += files('lmcs.c', 'palette.c', 'reconstruct.c', 'residual.c', 'scaling.c')
