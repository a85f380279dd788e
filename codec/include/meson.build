public_headers += files('crisp266/common.h', 'crisp266/decoder.h', 'crisp266/encoder.h')
