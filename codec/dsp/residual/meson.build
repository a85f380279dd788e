# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c', 'lfnst_tables.c', 'plain/transforms.c', 'transform_tables.c')
codec_templates += files('plain/add.c')
vec128_sources += files('vec128/init.c', 'vec128/scaling.c', 'vec128/transforms.c')
vec128_templates += files('vec128/add.c')
avx2_sources += files('avx2/init.c', 'avx2/scaling.c', 'avx2/transforms.c')
avx2_templates += files('avx2/add.c')
