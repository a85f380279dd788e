# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c', 'plain.c')
vec128_sources += files('vec128/output.c')
avx2_sources += files('avx2/output.c')
