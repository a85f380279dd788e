# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c', 'plain/forward.c')
codec_templates += files('plain/measures.c')
vec128_sources += files('vec128/forward.c', 'vec128/init.c')
vec128_templates += files('vec128/measures.c')
avx2_sources += files('avx2/forward.c', 'avx2/init.c')
avx2_templates += files('avx2/measures.c')
