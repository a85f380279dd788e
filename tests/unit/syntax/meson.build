# SPDX-License-Identifier: LGPL-2.1-or-later
unit_tests += {'bits': files('bits.c'), 'slice-layout': files('layout.c')}
