# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('input.c')
avx2_sources += files('x86/input.c')
