# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('analysis.c')
codec_templates += files('measures.c')
avx2_sources += files('x86/forward.c')
avx2_templates += files('x86/measures.c')
