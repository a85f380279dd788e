# SPDX-License-Identifier: LGPL-2.1-or-later
unit_tests += {
  'ext-intra': files('intra.c', '../intra/scene.c'),
  'ext-palette-runs': files('palette_runs.c'),
  'ext-streams': files('streams.c') + encoder_rig,
  'ext-weights': files('weights.c', '../motion/scene.c'),
}
