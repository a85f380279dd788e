# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('cabac_reader.c', 'context_tables.c', 'contexts.c', 'scan_tables.c')
trace_sources += files('bin_trace.c')
