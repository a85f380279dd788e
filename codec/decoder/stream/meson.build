# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'decoder.c',
  'dpb.c',
  'output.c',
  'pictures.c',
  'record.c',
  'schedule.c',
  'sequence.c',
  'splitter.c',
  'task.c',
)
