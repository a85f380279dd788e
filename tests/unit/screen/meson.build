# SPDX-License-Identifier: LGPL-2.1-or-later
unit_tests += {'matcher': files('matcher.c'), 'pace': files('pace.c'), 'sharpness': files('sharpness.c')}
