# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('filters.c')
codec_templates += files('alf.c', 'deblock.c', 'offsets.c')
avx2_templates += files('x86/alf.c', 'x86/deblock.c', 'x86/offsets.c')
