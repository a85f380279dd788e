# SPDX-License-Identifier: LGPL-2.1-or-later
unit_tests += {
  'motion-candidates': files('candidates.c', 'scene.c'),
  'inter-prediction': files('prediction.c', 'scene.c'),
}
