/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SPS and the PPSs of a stream. */
#pragma once

#include "encoder/config.h"
#include "syntax/headers/slice_header.h"

#define C266_ENCODER_LOG2_MAX_POC_LSB 16
/* In frames. Within this distance the low bits of its order count name a long-term picture, so the stream never sends
 * a cycle of the high bits, at which VVdeC stops. */
#define C266_MAX_REFERENCE_AGE ((1 << (C266_ENCODER_LOG2_MAX_POC_LSB - 1)) - 1)

/* Values of pps_pic_parameter_set_id. Pictures pay only for what they use by picking one of these. */
typedef enum {
    C266_PPS_WHOLE,    /* one slice, which carries the picture header */
    C266_PPS_SLICED,   /* the stream's slice count */
    C266_PPS_WEIGHTED, /* the same, with explicit weights */
    C266_PPS_COUNT,
} C266PpsId;

typedef struct {
    C266Sps sps;
    C266Pps pps[C266_PPS_COUNT];
    GByteArray *units;    /* all of them as NAL units */
    GByteArray *messages; /* a NAL unit with the SEI messages that go with them, or nothing */
} C266StreamHeaders;

C266StreamHeaders *c266_stream_headers_new(const C266Config *config);
void c266_stream_headers_free(C266StreamHeaders *sets);

/* The bytes that they add to each point of entry. */
static inline int c266_stream_headers_size(const C266StreamHeaders *sets)
{
    return (int)(sets->units->len + sets->messages->len);
}
