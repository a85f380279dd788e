/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the quantisers share: the bits of a remainder, and the extent of a set of subblocks. */
#pragma once

#include "encoder/write/counter.h"

#include "encoder/trial/quantise.h"
#include "encoder/write/binarization.h"
#include "encoder/write/coeff_walk.h"

C266_INLINE C266Bits remainder_bits(unsigned value, unsigned rice)
{
    Sink sink = {0};

    put_remainder(&sink, value, rice);
    return sink.bits;
}

/* Sets coded and the used sizes. */
static inline void set_extent(C266TransformBlock *block, C266CoeffLayout layout, uint64_t subblocks)
{
    uint64_t columns = subblocks | subblocks >> 32;

    columns |= columns >> 16;
    columns |= columns >> 8;
    block->coded = subblocks != 0;
    block->used_width = subblocks ? (uint8_t)((c266_log2(columns & 255) + 1) << layout.log2_sb_width) : 0;
    block->used_height = subblocks ? (uint8_t)((8 - __builtin_clzll(subblocks) / 8) << layout.log2_sb_height) : 0;
}

/* The subblocks with a magnitude above limit, within the first width by height values. */
static inline uint64_t subblocks_above(const C266AnalysisDsp *dsp, C266CoeffLayout layout, const int16_t *values,
                                       int width, int height, int limit)
{
    int stride = 1 << (layout.log2_columns + layout.log2_sb_width);
    uint64_t subblocks = 0;

    if (layout.log2_sb_width == 2 && layout.log2_sb_height == 2)
        return dsp->groups_above(values, stride, width, height, limit);
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            if (abs(values[y * stride + x]) > limit)
                subblocks |= c266_subblock_bit(x >> layout.log2_sb_width, y >> layout.log2_sb_height);
        }
    }
    return subblocks;
}
