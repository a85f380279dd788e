# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('price_tables.c', 'prices.c', 'run_plan.c')
bin_sources += files('writer.c')
