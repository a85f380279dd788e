# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c', 'lfnst_tables.c', 'plain.c', 'transform_tables.c')
codec_templates += files('add.c')
avx2_sources += files('x86/scaling.c', 'x86/transforms.c')
avx2_templates += files('x86/add.c')
