# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'follow.c',
  'inter.c',
  'layer.c',
  'photographic.c',
  'rivals.c',
  'scout.c',
  'sketch.c',
  'track.c',
  'whole_motion.c',
)
