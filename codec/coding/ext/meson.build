# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'chroma_lines.c',
  'context_tables.c',
  'extended_sps.c',
  'far_mpm.c',
  'shared_weights.c',
  'two_sided_intra.c',
  'weighted_merge.c',
)
bin_sources += files('palette_runs.c')
