/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Position-dependent prediction combination, as the vector tiers take it. */
#pragma once

#include "dsp/intra/intra.h"

/* The furthest that PDPC reaches from a side. */
#define PDPC_REACH 12

/* Shares out of 64 by the distance from a side, with room for any load that starts within a block. */
static inline const uint16_t *pdpc_weights(int scale)
{
    static const uint16_t weights[4][64 + 4] = {
        {0}, {32, 8, 2}, {32, 16, 8, 4, 2, 1}, {32, 32, 16, 16, 8, 8, 4, 4, 2, 2, 1, 1}};

    return weights[scale - C266_NO_PDPC];
}

/* Where the line at a distance from the side meets it, when followed backwards. */
C266_INLINE const uint16_t *opposite(const C266Angular *mode, int distance)
{
    return mode->side + 1 + (((distance + 1) * mode->inverse_angle + 256) >> 9);
}
