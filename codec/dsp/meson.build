# SPDX-License-Identifier: LGPL-2.1-or-later
subdir('intra')
subdir('residual')
subdir('inter')
subdir('filters')
subdir('input')
subdir('analysis')
subdir('matching')
subdir('output')
