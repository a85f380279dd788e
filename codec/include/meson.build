# SPDX-License-Identifier: LGPL-2.1-or-later
public_headers += files('crisp266/common.h', 'crisp266/decoder.h')
if has_encoder
  public_headers += files('crisp266/encoder.h')
endif
