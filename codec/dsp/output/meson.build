# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('output.c')
avx2_sources += files('x86/output.c')
