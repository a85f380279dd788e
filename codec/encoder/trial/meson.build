# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'affine.c',
  'contest.c',
  'intra.c',
  'intra_modes.c',
  'quantise_coefficients.c',
  'quantise_samples.c',
  'residual.c',
  'samples.c',
  'signaller.c',
  'trial.c',
  'tu_coder.c',
  'tuning.c',
)
