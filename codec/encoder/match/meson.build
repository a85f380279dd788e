# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'anchors.c',
  'flow.c',
  'matcher.c',
  'phases.c',
  'scan.c',
  'shift.c',
  'thumbnail.c',
  'warps.c',
)
