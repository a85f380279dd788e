/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SAO and ALF work on bands: CTU rows moved up to ALF's virtual boundary, which deblocking of the next row does not
 * reach. So each column of a band has two parts: the tail of the CTU above, and the body of the CTU in the row. */
#pragma once

#include "coding/block_map.h"
#include "dsp/filters/filters.h"

#define C266_TAIL_ROWS 4 /* of luma; chroma has half as many, in every format */
#define C266_STAGE_PAD 3 /* how far ALF looks */

typedef uint16_t C266StageRows[128 + 2 * C266_STAGE_PAD][C266_STAGE_STRIDE];

typedef struct {
    const C266Ctu *ctu; /* NULL where there is no such part, or its data was lost */
    bool is_tail;
    bool ends_at_boundary;     /* a body that the picture's end does not cut short */
    C266FilterBlock blocks[3]; /* by plane */
    C266Rect area;             /* in luma samples */
    uint8_t sao_planes;        /* a bit for each plane that SAO changes */
    uint8_t alf_planes;        /* a bit for each plane that ALF reads */
} C266BandPart;

/* The corner of a block in otherwise free rows. */
static inline uint16_t *c266_stage_origin(C266StageRows rows)
{
    return (uint16_t *)rows + C266_STAGE_PAD * C266_STAGE_STRIDE + C266_STAGE_MARGIN;
}

/* A piece of a block, whose corner is at x, y in that block. */
static inline C266FilterBlock c266_block_piece(const C266FilterBlock *block, int x, int y, int width, int height)
{
    C266FilterBlock piece = *block;

    piece.samples += y * block->stride + x * (block->bit_depth > 8 ? 2 : 1);
    piece.stage += y * C266_STAGE_STRIDE + x;
    piece.width = width;
    piece.height = height;
    piece.boundary_above &= y == 0;
    piece.boundary_below &= y + height == block->height;
    return piece;
}
