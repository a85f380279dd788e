# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c', 'tables.c')
codec_templates += files('plain/edges.c', 'plain/interpolate.c', 'plain/refine.c')
vec128_sources += files('vec128/init.c')
vec128_templates += files('vec128/affine.c', 'vec128/edges.c', 'vec128/interpolate.c', 'vec128/dmvr.c', 'vec128/bdof.c', 'vec128/weigh.c')
avx2_sources += files('avx2/init.c')
avx2_templates += files('avx2/affine.c', 'avx2/edges.c', 'avx2/interpolate.c', 'avx2/refine.c', 'avx2/weigh.c')
