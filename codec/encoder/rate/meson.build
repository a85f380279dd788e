# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'allotment.c',
  'bucket.c',
  'budget.c',
  'clock.c',
  'control.c',
  'forecast.c',
  'hold.c',
  'ledger.c',
  'orders.c',
  'pacer.c',
  'review.c',
  'shares.c',
  'sharpening.c',
  'size_model.c',
  'steering.c',
)
