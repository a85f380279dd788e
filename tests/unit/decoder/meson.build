# SPDX-License-Identifier: LGPL-2.1-or-later
unit_tests += {
  'decoder-api': files('api.c', 'clip.c'),
  'decoder-damage': files('clip.c', 'damage.c'),
  'decoder-limits': files('limits.c'),
  'dpb': files('dpb.c'),
  'splitter': files('splitter.c'),
}
