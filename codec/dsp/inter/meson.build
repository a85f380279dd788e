# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('inter.c', 'tables.c')
codec_templates += files('edges.c', 'interpolate.c', 'refine.c')
avx2_templates += files('x86/affine.c', 'x86/edges.c', 'x86/interpolate.c', 'x86/refine.c', 'x86/weigh.c')
