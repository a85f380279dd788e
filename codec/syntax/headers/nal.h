/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* NAL units: their header, start codes and emulation prevention. */
#pragma once

#include "base/common.h"

#define C266_NAL_HEADER_BYTES 2

/* Values of nal_unit_type. */
typedef enum {
    C266_NAL_TRAIL = 0,
    C266_NAL_STSA = 1,
    C266_NAL_RADL = 2,
    C266_NAL_RASL = 3,
    C266_NAL_IDR_W_RADL = 7,
    C266_NAL_IDR_N_LP = 8,
    C266_NAL_CRA = 9,
    C266_NAL_GDR = 10,
    C266_NAL_OPI = 12,
    C266_NAL_DCI = 13,
    C266_NAL_VPS = 14,
    C266_NAL_SPS = 15,
    C266_NAL_PPS = 16,
    C266_NAL_PREFIX_APS = 17,
    C266_NAL_SUFFIX_APS = 18,
    C266_NAL_PH = 19,
    C266_NAL_AUD = 20,
    C266_NAL_EOS = 21,
    C266_NAL_EOB = 22,
    C266_NAL_PREFIX_SEI = 23,
    C266_NAL_SUFFIX_SEI = 24,
    C266_NAL_FILLER = 25,
    C266_NAL_EXTENDED_SPS = 27, /* reserved in the standard */
} C266NalType;

typedef struct {
    C266NalType nal_unit_type;
    int nuh_layer_id, temporal_id;
    bool nuh_reserved_zero_bit;
} C266NalHeader;

static inline bool c266_nal_is_idr(C266NalType type)
{
    return type == C266_NAL_IDR_W_RADL || type == C266_NAL_IDR_N_LP;
}

static inline bool c266_nal_is_random_access(C266NalType type)
{
    return type >= C266_NAL_IDR_W_RADL && type <= C266_NAL_GDR;
}

/* Reserved slice types do not count: a decoder ignores them. */
static inline bool c266_nal_is_slice(C266NalType type)
{
    return type <= C266_NAL_RASL || c266_nal_is_random_access(type);
}

bool c266_nal_parse_header(C266NalHeader *header, const uint8_t *unit, size_t size, GError **error);

/* The offset of the first two zero bytes in a row, or size if there are none. */
size_t c266_find_zero_pair(const uint8_t *bytes, size_t size);

/* Appends a start code, a header for layer 0 and sublayer 0, and the payload with emulation prevention.
 * Parameter sets and the first unit of an access unit need the long start code. */
void c266_nal_append(GByteArray *stream, C266NalType type, bool long_start_code, const uint8_t *rbsp, size_t size);
