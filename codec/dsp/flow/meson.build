# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c')
codec_templates += files('plain.c')
vec128_templates += files('vec128/flow.c')
avx2_templates += files('avx2/flow.c')
