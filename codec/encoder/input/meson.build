# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'fingerprints.c',
  'import.c',
  'probe.c',
  'texture.c',
  'unpack.c',
)
