/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The adaptive probabilities of CABAC. */
#pragma once

#include "syntax/entropy/context_tables.h"

/* Two estimates of the chance of a 1, which adapt at different rates. */
typedef struct {
    uint32_t
        estimates; /* the fast pStateIdx0, 10 bits, in the lower half; the slow pStateIdx1, 14 bits, in the upper */
    uint16_t fast_shift, slow_shift;
} C266Context;

/* Room for the contexts of the extensions, which are defined only in a stream that has any. */
#define C266_EXTENSION_CONTEXTS 188

typedef struct {
    C266Context at[C266_CTX_COUNT + C266_EXTENSION_CONTEXTS];
} C266Contexts;

/* state is the chance of a 1, from 1 to 127 128ths. */
static inline C266Context c266_context_at(int state, int fast_shift, int slow_shift)
{
    C266_ASSERT(state >= 1 && state <= 127);
    return (C266Context){(uint32_t)(state << 7 << 16 | state << 3), (uint16_t)fast_shift, (uint16_t)slow_shift};
}

/* slice_type is sh_slice_type: 0 for B, 1 for P, 2 for I. */
void c266_contexts_init(C266Contexts *contexts, int slice_type, bool cabac_init_flag, int slice_qp);

/* One multiplication adds the estimates, and leaves their mean as a fraction of 2 to the power of 32. */
C266_INLINE uint32_t c266_context_fraction(const C266Context *context)
{
    return context->estimates * (32 << 16 | 2);
}

/* pState: the chance of a 1, in 15 bits. */
C266_INLINE unsigned c266_context_probability(const C266Context *context)
{
    return c266_context_fraction(context) >> 17;
}

/* valMps */
C266_INLINE unsigned c266_context_mps(const C266Context *context)
{
    return c266_context_fraction(context) >> 31;
}

/* The chance of the less probable value, in 64ths. */
C266_INLINE unsigned c266_context_lps_chance(const C266Context *context)
{
    return (c266_context_fraction(context) ^ -c266_context_mps(context)) >> 26;
}

/* ivlLpsRange, for a range of 256 to 510. */
C266_INLINE unsigned c266_context_lps_range(const C266Context *context, unsigned range)
{
    C266_ASSERT(range >= 256 && range <= 510);
    return ((range >> 5) * c266_context_lps_chance(context) >> 1) + 4;
}

/* The chance of the value that did not occur decays. */
C266_INLINE void c266_context_update(C266Context *context, unsigned bin)
{
    uint32_t complement = -bin & (16383 << 16 | 1023), other = context->estimates ^ complement;
    uint32_t decay = ((other & 0xffff) >> context->fast_shift) + (other >> context->slow_shift & 0xffff0000);

    context->estimates = (other - decay) ^ complement;
}
