/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the files of this folder share. */
#pragma once

#include "dsp/filters/filters.h"
#include "dsp/tiers.h"

C266_DECLARE_TIERS(filters, C266FiltersDsp);
C266_DECLARE_PART(c266_deblock_init_plain, C266FiltersDsp);
C266_DECLARE_PART(c266_offsets_init_plain, C266FiltersDsp);
C266_DECLARE_PART(c266_alf_init_plain, C266FiltersDsp);

void c266_unmap_luma_plain_8(uint8_t *samples, ptrdiff_t stride, int width, int height, const C266LumaMap *map,
                             int bit_depth);
void c266_unmap_luma_plain_16(uint8_t *samples, ptrdiff_t stride, int width, int height, const C266LumaMap *map,
                              int bit_depth);

/* The horizontal step to the neighbour that an SAO edge class compares below, or to the right for class 0. */
static inline int sao_step(int edge_class)
{
    return edge_class == 1 ? 0 : edge_class == 3 ? -1 : 1;
}

/* How many rows up and down ALF may look from a row of the block. */
static inline int alf_reach(const C266FilterBlock *block, int y)
{
    int up = block->boundary_above ? y : 3, down = block->boundary_below ? block->height - 1 - y : 3;

    return MIN(MIN(up, down), 3);
}

/* Where a tap lies in the stage; its partner lies opposite. The 5x5 shape of chroma is the middle of the 7x7 one. */
C266_INLINE int alf_tap_offset(bool chroma, int tap, int reach)
{
    static const int8_t xs[2][12] = {{0, 1, 0, -1, 2, 1, 0, -1, -2, 3, 2, 1}, {0, 1, 0, -1, 2, 1}};
    static const int8_t ys[2][12] = {{3, 2, 2, 2, 1, 1, 1, 1, 1, 0, 0, 0}, {2, 1, 1, 1, 0, 0}};

    return MIN(ys[chroma][tap], reach) * C266_STAGE_STRIDE + xs[chroma][tap];
}

/* How many luma rows up and down the cross-component filter may look; negative where it leaves the row alone. */
static inline int alf_cross_reach(int rows_below_boundary, int shift_y)
{
    if (shift_y == 0 && (rows_below_boundary == 0 || rows_below_boundary == 1))
        return -1;
    return MIN(rows_below_boundary < 0 ? -1 - rows_below_boundary : rows_below_boundary, 2);
}
