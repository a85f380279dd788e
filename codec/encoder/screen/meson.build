# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'anchors.c',
  'colours.c',
  'copy.c',
  'glide.c',
  'layout.c',
  'matcher.c',
  'novel.c',
  'palette.c',
  'scan.c',
  'search.c',
  'sharpness.c',
  'shift.c',
  'survey.c',
  'tuning.c',
)
