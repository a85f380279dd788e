# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files(
  'allotment.c',
  'bucket.c',
  'budget.c',
  'control.c',
  'ledger.c',
  'orders.c',
  'pacer.c',
  'shares.c',
  'sharpening.c',
  'size_model.c',
)
