# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'inter.c',
  'photographic.c',
  'sketch.c',
  'whole_motion.c',
)
