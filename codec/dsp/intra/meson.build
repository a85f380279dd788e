# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c')
codec_templates += files('plain.c')
avx2_sources += files('avx2/init.c')
avx2_templates += files('avx2/directions.c', 'avx2/models.c')
