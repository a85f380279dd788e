/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The arithmetic coder of CABAC, as the sink of the syntax functions. */
#pragma once

#include "encoder/write/writer.h"

/* Small enough to live in registers while a block is written. */
typedef struct {
    uint64_t low;
    uint32_t range;
    int queued;
    uint32_t bins;
    C266Contexts *contexts;
    C266CodedBytes *output;
} Sink;

#define RANGE_BITS 9

C266_INLINE void drain(Sink *sink)
{
    if (G_LIKELY(sink->queued < 32))
        return;
    sink->queued -= 32;
    c266_coded_bytes_put(sink->output, sink->low >> (sink->queued + RANGE_BITS));
    sink->low &= (UINT64_C(1) << (sink->queued + RANGE_BITS)) - 1;
}

C266_INLINE void code_bin(Sink *sink, C266Context *context, unsigned bin)
{
    uint32_t lps_range = c266_context_lps_range(context, sink->range), mps_range = sink->range - lps_range;
    uint32_t is_lps = -(bin ^ c266_context_mps(context));
    uint32_t range = mps_range ^ ((mps_range ^ lps_range) & is_lps);
    int shift = RANGE_BITS - 1 - c266_log2(range);

    sink->low = (sink->low + (mps_range & is_lps)) << shift;
    sink->range = range << shift;
    sink->queued += shift;
    c266_context_update(context, bin);
    drain(sink);
}

C266_INLINE void put_bin(Sink *sink, unsigned context, unsigned bin)
{
    C266_ASSERT(context < G_N_ELEMENTS(sink->contexts->at) && bin <= 1);
    if (C266_TRACING)
        c266_trace_bin(&sink->contexts->at[context], bin);
    sink->bins++;
    code_bin(sink, &sink->contexts->at[context], bin);
}

/* In a long run the context soon expects a 1, and most bins then change nothing but the range. */
C266_INLINE void put_ones(Sink *sink, unsigned context, int count)
{
    C266Context state = sink->contexts->at[context];

    if (C266_TRACING) {
        for (; count > 0; count--)
            put_bin(sink, context, 1);
        return;
    }
    sink->bins += (uint32_t)count;
    for (; count > 0; count--) {
        uint32_t range = sink->range - c266_context_lps_range(&state, sink->range);

        if (G_LIKELY(c266_context_mps(&state) && range >= 256)) {
            sink->range = range;
            c266_context_update(&state, 1);
        } else {
            code_bin(sink, &state, 1);
        }
    }
    sink->contexts->at[context] = state;
}

/* At most 22 bins, the first one in the highest bit. */
C266_INLINE void put_bypass(Sink *sink, uint32_t value, int count)
{
    C266_ASSERT(count <= 22 && value >> count == 0);
    if (C266_TRACING)
        c266_trace_bypass(value, count);
    sink->low = (sink->low << count) + (uint64_t)sink->range * value;
    sink->queued += count;
    sink->bins += (uint32_t)count;
    drain(sink);
}
