# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('block_copy.c', 'cclm.c', 'modes.c', 'predict.c', 'reach.c', 'tables.c')
