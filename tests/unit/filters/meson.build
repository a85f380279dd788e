# SPDX-License-Identifier: LGPL-2.1-or-later
unit_tests += {'loop-filters': files('loop_filters.c')}
