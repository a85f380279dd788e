# SPDX-License-Identifier: LGPL-2.1-or-later
unit_tests += {'base': files('base.c'), 'processors': files('processors.c')}
