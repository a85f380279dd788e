# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'describe.c',
  'picture_writer.c',
  'sequence_writer.c',
  'stream_headers.c',
  'weight_sharing.c',
)
