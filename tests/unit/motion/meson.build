unit_tests += {
  'motion-candidates': files('candidates.c', 'scene.c'),
  'inter-prediction': files('prediction.c', 'scene.c'),
}
