# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('affine.c', 'predictor.c', 'reference.c', 'refine.c', 'weights.c')
