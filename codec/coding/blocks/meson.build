# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('coeff_tables.c', 'ctu.c', 'modes.c', 'palette.c', 'partition.c', 'runs.c', 'transform_units.c')
trace_sources += files('trace.c', 'trace_tables.c')
