# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c', 'tables.c')
codec_templates += files('plain/edges.c', 'plain/interpolate.c', 'plain/refine.c')
avx2_sources += files('avx2/init.c')
avx2_templates += files('avx2/affine.c', 'avx2/edges.c', 'avx2/interpolate.c', 'avx2/refine.c', 'avx2/weigh.c')
