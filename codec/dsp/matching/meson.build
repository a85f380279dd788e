# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c', 'tiling.c')
codec_templates += files('plain.c')
vec128_sources += files('vec128/colours.c', 'vec128/init.c', 'vec128/tiling.c')
vec128_templates += files('vec128/samples.c')
avx2_sources += files('avx2/init.c', 'avx2/tiling.c')
avx2_templates += files('avx2/samples.c')
