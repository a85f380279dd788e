# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('rate_tables.c', 'rates.c', 'writer.c')
