# SPDX-License-Identifier: LGPL-2.1-or-later
unit_tests += {
  'intra-modes': files('modes.c'),
  'intra-prediction': files('prediction.c', 'scene.c'),
  'residual': files('residual.c', 'scene.c'),
  'reconstruct': files('reconstruct.c', 'scene.c'),
}
