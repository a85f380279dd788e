/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The VvcDecoderConfigurationRecord of ISO/IEC 14496-15. */
#pragma once

#include "base/common.h"

/* Appends the record's NAL units to stream, each after a start code, and gives the size of length prefixes. */
bool c266_parse_record(const uint8_t *record, size_t size, GByteArray *stream, int *length_size, GError **error);
