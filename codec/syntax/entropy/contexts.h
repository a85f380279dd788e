/* The adaptive probabilities of CABAC. */
#pragma once

#include "syntax/entropy/context_tables.h"

/* Two estimates of the chance of a 1, which adapt at different rates. */
typedef struct {
    uint16_t fast; /* pStateIdx0, 10 bits */
    uint16_t slow; /* pStateIdx1, 14 bits */
    uint16_t fast_shift, slow_shift;
} C266Context;

typedef struct {
    C266Context at[C266_CTX_COUNT];
} C266Contexts;

/* slice_type is sh_slice_type: 0 for B, 1 for P, 2 for I. */
void c266_contexts_init(C266Contexts *contexts, int slice_type, bool cabac_init_flag, int slice_qp);

/* pState: the chance of a 1, in 15 bits. */
C266_INLINE unsigned c266_context_probability(const C266Context *context)
{
    return context->slow + 16U * context->fast;
}

/* valMps */
C266_INLINE unsigned c266_context_mps(const C266Context *context)
{
    return c266_context_probability(context) >> 14;
}

/* The chance of the less probable value, in 64ths. */
C266_INLINE unsigned c266_context_lps_chance(const C266Context *context)
{
    return ((c266_context_probability(context) >> 9) ^ -c266_context_mps(context)) & 31;
}

/* ivlLpsRange, for a range of 256 to 510. */
C266_INLINE unsigned c266_context_lps_range(const C266Context *context, unsigned range)
{
    return ((range >> 5) * c266_context_lps_chance(context) >> 1) + 4;
}

C266_INLINE void c266_context_update(C266Context *context, unsigned bin)
{
    unsigned fast = context->fast, slow = context->slow, target = -bin & 16383;

    context->fast = (uint16_t)(fast - (fast >> context->fast_shift) + (target >> 4 >> context->fast_shift));
    context->slow = (uint16_t)(slow - (slow >> context->slow_shift) + (target >> context->slow_shift));
}
