codec_sources += files('affine.c', 'predictor.c', 'reference.c', 'refine.c', 'weights.c')
