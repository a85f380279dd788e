# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c', 'lfnst_tables.c', 'plain/transforms.c', 'transform_tables.c')
codec_templates += files('plain/add.c')
avx2_sources += files('avx2/init.c', 'avx2/scaling.c', 'avx2/transforms.c')
avx2_templates += files('avx2/add.c')
