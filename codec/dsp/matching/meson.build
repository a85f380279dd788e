# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('matching.c', 'tiling.c')
codec_templates += files('plain.c')
avx2_sources += files('x86/tiling.c')
avx2_templates += files('x86/samples.c')
