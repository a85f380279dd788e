# SPDX-License-Identifier: LGPL-2.1-or-later
subdir('blocks')
subdir('intra')
subdir('residual')
subdir('motion')
subdir('inter')
subdir('filters')
subdir('ext')
codec_sources += files('block_map.c', 'frame.c', 'references.c')
