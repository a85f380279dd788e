unit_tests += {
  'intra-modes': files('modes.c'),
  'intra-prediction': files('prediction.c', 'scene.c'),
  'residual': files('residual.c', 'scene.c'),
  'reconstruct': files('reconstruct.c', 'scene.c'),
}
