/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A sink for the syntax functions that only adds up what their bins would cost. */
#pragma once

#include "encoder/write/prices.h"

typedef struct {
    const C266Contexts *contexts;
    C266Bits bits;
} Sink;

C266_INLINE void put_bin(Sink *sink, unsigned context, unsigned bin)
{
    sink->bits += c266_bin_bits(sink->contexts, context, bin);
}

C266_INLINE void put_ones(Sink *sink, unsigned context, int count)
{
    sink->bits += count * c266_bin_bits(sink->contexts, context, 1);
}

C266_INLINE void put_bypass(Sink *sink, G_GNUC_UNUSED uint32_t value, int count)
{
    sink->bits += count * C266_ONE_BIT;
}
