# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c')
codec_templates += files('plain.c')
avx2_templates += files('x86/directions.c', 'x86/models.c')
