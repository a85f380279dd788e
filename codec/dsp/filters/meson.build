# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c')
codec_templates += files('plain/alf.c', 'plain/deblock.c', 'plain/offsets.c')
vec128_sources += files('vec128/init.c')
vec128_templates += files('vec128/alf.c', 'vec128/classes.c', 'vec128/deblock.c', 'vec128/offsets.c')
avx2_sources += files('avx2/init.c')
avx2_templates += files('avx2/alf.c', 'avx2/deblock.c', 'avx2/offsets.c')
