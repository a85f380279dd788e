/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/filters/sao.h"

#include "coding/filters/borders.h"

enum {
    SAO_BANDS = 1,
    EDGE_HORIZONTAL = 0,
    EDGE_VERTICAL = 1,
    EDGE_FALLING = 2,
    EDGE_RISING = 3,
};

/* Undoes the filter, within the block, for samples whose neighbours it may not use. */
static void keep_samples(const C266FilterBlock *block, C266Rect area)
{
    for (int y = MAX(area.y, 0); y < MIN(area.y + area.height, block->height); y++) {
        for (int x = MAX(area.x, 0); x < MIN(area.x + area.width, block->width); x++)
            block->stage[y * C266_STAGE_STRIDE + x] =
                c266_load_sample(block->samples + y * block->stride, x, block->bit_depth > 8);
    }
}

/* Handles the samples that are compared, one step of dx, dy away, with a sample of another CTU. */
static void keep_at_ctu_borders(const C266BandPart *part, const C266FilterBlock *block, int dx, int dy)
{
    int column = dx < 0 ? 0 : block->width - 1, row = dy < 0 ? 0 : block->height - 1;
    bool leaves_ctu = dy < 0 ? !part->is_tail : dy > 0 && !part->ends_at_boundary;

    if (dx && !c266_ctu_sees(part->ctu, dx, 0))
        keep_samples(block, (C266Rect){column, leaves_ctu && dy < 0, 1, block->height - leaves_ctu});
    if (leaves_ctu && !c266_ctu_sees(part->ctu, 0, dy))
        keep_samples(block, (C266Rect){dx < 0, row, block->width - (dx != 0), 1});
    if (leaves_ctu && dx && !c266_ctu_sees(part->ctu, dx, dy))
        keep_samples(block, (C266Rect){column, row, 1, 1});
}

static void keep_at_virtual_boundaries(const C266BandPart *part, int plane, int edge_class)
{
    const C266Slice *slice = part->ctu->slice;
    const C266VirtualBoundaries *boundaries = &slice->ph->virtual_boundaries;
    const C266Plane *layout = &slice->frame->picture.planes[plane];
    const C266FilterBlock *block = &part->blocks[plane];
    int top = part->is_tail ? ((part->area.y + C266_TAIL_ROWS) >> layout->shift_y) - block->height
                            : part->area.y >> layout->shift_y;

    for (int i = 0; edge_class != EDGE_VERTICAL && i < boundaries->count[0]; i++) {
        int x = (boundaries->positions[0][i] - part->area.x) >> layout->shift_x;

        keep_samples(block, (C266Rect){x - 1, 0, 2, block->height});
    }
    for (int i = 0; edge_class != EDGE_HORIZONTAL && i < boundaries->count[1]; i++)
        keep_samples(block, (C266Rect){0, (boundaries->positions[1][i] >> layout->shift_y) - top - 1, block->width, 2});
}

void c266_sao_stage(const C266FiltersDsp *dsp, const C266BandPart *part, int plane, const uint8_t *above_tail)
{
    const C266Sao *sao = &part->ctu->sao[plane];
    const C266FilterBlock *block = &part->blocks[plane];

    if (sao->type == SAO_BANDS) {
        dsp->sao_bands(block, sao->offsets, sao->parameter);
        return;
    }

    /* At the picture's top and bottom any row will do, since those results are undone. */
    bool at_bottom = part->area.y + part->area.height == part->ctu->slice->map->height;
    const uint8_t *above = part->is_tail ? above_tail : block->samples - (part->area.y ? block->stride : 0);
    const uint8_t *below = block->samples + (block->height - at_bottom) * block->stride;
    int edge_class = sao->parameter, dy = edge_class != EDGE_HORIZONTAL;
    int dx = edge_class == EDGE_VERTICAL ? 0 : edge_class == EDGE_RISING ? -1 : 1;

    dsp->sao_edges(block, sao->offsets, edge_class, above, below);
    keep_at_ctu_borders(part, block, dx, dy);
    keep_at_ctu_borders(part, block, -dx, -dy);
    keep_at_virtual_boundaries(part, plane, edge_class);
}
