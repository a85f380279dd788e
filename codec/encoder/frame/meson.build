# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'areas.c',
  'assemble.c',
  'chores.c',
  'ctu_job.c',
  'fade.c',
  'intake.c',
  'plan.c',
  'slice_job.c',
  'slicing.c',
  'stages.c',
  'team.c',
)
