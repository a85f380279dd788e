# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'bit_reader.c',
  'bit_writer.c',
  'derive.c',
  'layout.c',
  'nal.c',
  'parameter_sets.c',
  'parse_aps.c',
  'parse_picture_header.c',
  'parse_pps.c',
  'parse_shared.c',
  'parse_slice_header.c',
  'parse_sps.c',
  'parse_usability.c',
  'picture_hash.c',
  'sei.c',
  'weights.c',
)
