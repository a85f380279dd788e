public_headers += files('crisp266/common.h')
