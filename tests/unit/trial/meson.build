# SPDX-License-Identifier: LGPL-2.1-or-later
unit_tests += {
  'slice-writer': files('writer.c', 'stage.c'),
  'residual-coding': files('residual.c', 'stage.c'),
  'photographic-search': files('search.c', 'stage.c'),
}
