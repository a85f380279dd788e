# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'colours.c',
  'copy.c',
  'glide.c',
  'layout.c',
  'novel.c',
  'palette.c',
  'search.c',
  'sharpness.c',
  'survey.c',
  'truth.c',
  'tuning.c',
)
