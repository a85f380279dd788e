# SPDX-License-Identifier: LGPL-2.1-or-later
bin_sources += files(
  'coding_tree.c',
  'coding_unit.c',
  'coeffs.c',
  'elements.c',
  'filter_controls.c',
  'intra_modes.c',
  'motion.c',
  'palette.c',
  'slice_parser.c',
  'transform_units.c',
  'ts_coeffs.c',
)
