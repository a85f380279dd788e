# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('adaptive.c', 'alf.c', 'deblock.c', 'edges.c', 'loop_filters.c', 'sao.c', 'tables.c', 'thresholds.c')
