# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'encoder.c',
  'keyframes.c',
  'level_tables.c',
  'levels.c',
  'references.c',
  'series.c',
  'settings.c',
  'stats.c',
)
