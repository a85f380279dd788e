# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('affine.c', 'candidates.c', 'derive.c', 'gpm.c', 'tables.c', 'temporal.c')
