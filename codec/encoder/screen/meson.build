# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'colours.c',
  'copy.c',
  'layout.c',
  'mosaic.c',
  'moving.c',
  'novel.c',
  'pace.c',
  'palette.c',
  'search.c',
  'sharpness.c',
  'survey.c',
  'truth.c',
  'tuning.c',
  'whole.c',
)
