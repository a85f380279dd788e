# SPDX-License-Identifier: LGPL-2.1-or-later
unit_tests += {
  'cabac': files('cabac.c'),
  'coeffs': files('coeffs.c'),
  'partition': files('partition.c', 'scene.c'),
  'slice-parser': files('parser.c', 'scene.c'),
}
