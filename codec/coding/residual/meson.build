# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('lmcs.c', 'palette.c', 'reconstruct.c', 'residual.c', 'scaling.c')
