# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('ctu.c', 'level_tables.c', 'modes.c', 'palette.c', 'partition.c', 'runs.c', 'transform_units.c')
