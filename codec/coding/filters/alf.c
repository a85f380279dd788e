/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/filters/alf.h"

#include "coding/filters/borders.h"

#define PAD C266_STAGE_PAD
#define STRIDE C266_STAGE_STRIDE

/* The sides and corners of a region beyond which samples may not be used. */
enum {
    CLOSED_LEFT = 1 << 0,
    CLOSED_RIGHT = 1 << 1,
    CLOSED_TOP = 1 << 2,
    CLOSED_BOTTOM = 1 << 3,
    CLOSED_TOP_LEFT = 1 << 4,
    CLOSED_BOTTOM_RIGHT = 1 << 5,
};

/* A piece of a part that no virtual boundary crosses. */
typedef struct {
    const C266BandPart *part;
    C266Rect area; /* in luma samples, from the part's corner */
    int closed;
    bool may_pad;
} Region;

void c266_alf_start_picture(C266Alf *alf)
{
    for (size_t i = 0; i < G_N_ELEMENTS(alf->luma_sets); i++)
        alf->luma_sets[i].ready = false;
}

/* AlfClip. */
static int clip_value(int clip_idx, int bit_depth)
{
    return 1 << (clip_idx ? bit_depth - 1 - 2 * clip_idx : bit_depth);
}

static void prepare_luma_set(C266AlfLumaSet *set, const C266AlfData *source, int fixed_set, int bit_depth)
{
    set->source = source;
    set->ready = set->linear = true;
    for (size_t i = 0; i < G_N_ELEMENTS(set->filters); i++) {
        size_t class = i / C266_ALF_TRANSPOSES;

        for (int tap = 0; tap < C266_ALF_LUMA_TAPS; tap++) {
            int from = c266_alf_transposed_taps[i % C266_ALF_TRANSPOSES][tap];
            int clip_idx = source && source->luma_coeff[class][from] ? source->luma_clip_idx[class][from] : 0;

            if (source)
                set->filters[i].coefficients[tap] = source->luma_coeff[class][from];
            else
                set->filters[i].coefficients[tap] = c266_alf_fixed_filters[c266_alf_fixed_sets[fixed_set][class]][from];
            set->filters[i].clips[tap] = clip_value(clip_idx, bit_depth);
            set->linear &= clip_idx == 0;
        }
        c266_alf_filter_complete(&set->filters[i]);
    }
}

static const C266AlfLumaSet *luma_set(C266Alf *alf, const C266Ctu *ctu)
{
    const C266AlfParams *params = &ctu->slice->sh->alf;
    int index = ctu->alf.luma_set, own = index - C266_ALF_FIXED_SETS;
    const C266AlfData *source = own < 0 ? NULL : params->luma[own];
    C266AlfLumaSet *set = &alf->luma_sets[own < 0 ? index : C266_ALF_FIXED_SETS + params->luma_ids[own]];

    if (!set->ready || set->source != source)
        prepare_luma_set(set, source, index, ctu->slice->sps->bit_depth);
    return set;
}

static void filter_chroma(const C266FiltersDsp *dsp, const C266FilterBlock *block, const C266AlfData *source,
                          int alternative)
{
    C266AlfFilter filter = {0};
    bool linear = true;

    for (int tap = 0; tap < C266_ALF_CHROMA_TAPS; tap++) {
        int coefficient = source->chroma_coeff[alternative][tap];
        int clip_idx = coefficient ? source->chroma_clip_idx[alternative][tap] : 0;

        filter.coefficients[tap] = coefficient;
        filter.clips[tap] = clip_value(clip_idx, block->bit_depth);
        linear &= clip_idx == 0;
    }
    c266_alf_filter_complete(&filter);
    dsp->alf_chroma(block, &filter, linear);
}

/* Repeats a column outwards; side is -1 for the left and 1 for the right. */
static void extend_column(uint16_t *column, int side, int first_row, int end_row)
{
    for (int y = first_row; y < end_row; y++) {
        uint16_t *sample = column + y * STRIDE;
        uint64_t four = *sample * UINT64_C(0x0001000100010001);

        memcpy(side < 0 ? sample - PAD : sample, &four, sizeof four);
    }
}

static void pad_block(const C266FilterBlock *block, int closed)
{
    uint16_t *left = block->stage, *right = left + block->width - 1;
    int height = block->height;
    size_t row_bytes = (size_t)(block->width + 2 * PAD) * sizeof *left;

    if (closed & (CLOSED_LEFT | CLOSED_TOP_LEFT))
        extend_column(left, -1, -PAD, closed & CLOSED_LEFT ? height + PAD : 0);
    if (closed & (CLOSED_RIGHT | CLOSED_BOTTOM_RIGHT))
        extend_column(right, 1, closed & CLOSED_RIGHT ? -PAD : height, height + PAD);
    for (int i = 1; i <= PAD; i++) {
        if (closed & CLOSED_TOP)
            memcpy(left - PAD - i * STRIDE, left - PAD, row_bytes);
        if (closed & CLOSED_BOTTOM)
            memcpy(left - PAD + (height - 1 + i) * STRIDE, left - PAD + (height - 1) * STRIDE, row_bytes);
    }
}

static C266FilterBlock region_block(const Region *region, int plane)
{
    const C266BandPart *part = region->part;
    const C266Plane *layout = &part->ctu->slice->frame->picture.planes[plane];
    C266Rect area = region->area;
    int top = area.y >> layout->shift_y, bottom = (area.y + area.height) >> layout->shift_y;

    /* Without vertical subsampling, the chroma of a part does not end with its luma. */
    if (area.y + area.height == part->area.height)
        bottom = part->blocks[plane].height;
    return c266_block_piece(&part->blocks[plane], area.x >> layout->shift_x, top, area.width >> layout->shift_x,
                            bottom - top);
}

static C266FilterBlock padded_block(C266Alf *alf, const Region *region, int plane)
{
    C266FilterBlock block = region_block(region, plane);

    if (region->closed && !region->may_pad) {
        uint16_t *spare = c266_stage_origin(alf->spare[plane > 0]);

        for (int y = -PAD; y < block.height + PAD; y++)
            memcpy(spare + y * STRIDE - PAD, block.stage + y * STRIDE - PAD, (block.width + 2 * PAD) * sizeof *spare);
        block.stage = spare;
    }
    if (region->closed)
        pad_block(&block, region->closed);
    return block;
}

static void add_cross_component(const C266FiltersDsp *dsp, const Region *region, const C266FilterBlock *luma, int plane)
{
    const C266Ctu *ctu = region->part->ctu;
    const C266Plane *layout = &ctu->slice->frame->picture.planes[plane];
    const C266AlfData *source = ctu->slice->sh->alf.cross[plane - 1];
    C266FilterBlock block = region_block(region, plane);
    int skipped_rows = luma->boundary_above ? C266_TAIL_ROWS - (block.height << layout->shift_y) : 0;
    int boundary_row = luma->boundary_above ? -skipped_rows : luma->boundary_below ? luma->height : G_MAXINT16;

    block.stage = luma->stage + skipped_rows * STRIDE;
    dsp->alf_cross(&block, source->cross_coeff[plane - 1][ctu->alf.cross_component_idc[plane - 1] - 1], layout->shift_x,
                   layout->shift_y, boundary_row);
}

static void filter_region(C266Alf *alf, const C266FiltersDsp *dsp, const Region *region)
{
    const C266Ctu *ctu = region->part->ctu;
    C266FilterBlock luma = region->part->alf_planes & 1 ? padded_block(alf, region, 0) : (C266FilterBlock){0};

    if (ctu->alf.enabled[0]) {
        const C266AlfLumaSet *set = luma_set(alf, ctu);

        dsp->alf_classify(&luma, alf->classes);
        dsp->alf_luma(&luma, (const uint8_t(*)[32])alf->classes, set->filters, set->linear);
    }
    for (int plane = 1; plane < 3; plane++) {
        if (ctu->alf.enabled[plane]) {
            C266FilterBlock chroma = padded_block(alf, region, plane);

            filter_chroma(dsp, &chroma, ctu->slice->sh->alf.chroma, ctu->alf.chroma_alternative[plane - 1]);
        }
        if (ctu->alf.cross_component_idc[plane - 1])
            add_cross_component(dsp, region, &luma, plane);
    }
}

static int closed_sides(const C266BandPart *part, C266Rect area)
{
    const C266Ctu *ctu = part->ctu;
    bool at_left = area.x == 0, at_right = area.x + area.width == part->area.width;
    bool at_top = area.y == 0 && !part->is_tail;
    bool at_bottom = area.y + area.height == part->area.height && !part->ends_at_boundary;
    int x = part->area.x + area.x, y = part->area.y + area.y, closed = 0;

    if ((at_left && !c266_ctu_sees(ctu, -1, 0)) || c266_is_virtual_boundary(ctu->slice, false, x))
        closed |= CLOSED_LEFT;
    if ((at_right && !c266_ctu_sees(ctu, 1, 0)) || c266_is_virtual_boundary(ctu->slice, false, x + area.width))
        closed |= CLOSED_RIGHT;
    if ((at_top && !c266_ctu_sees(ctu, 0, -1)) || c266_is_virtual_boundary(ctu->slice, true, y))
        closed |= CLOSED_TOP;
    if ((at_bottom && !c266_ctu_sees(ctu, 0, 1)) || c266_is_virtual_boundary(ctu->slice, true, y + area.height))
        closed |= CLOSED_BOTTOM;
    if (at_top && at_left && !(closed & (CLOSED_TOP | CLOSED_LEFT)) && !c266_ctu_sees(ctu, -1, -1))
        closed |= CLOSED_TOP_LEFT;
    if (at_bottom && at_right && !(closed & (CLOSED_BOTTOM | CLOSED_RIGHT)) && !c266_ctu_sees(ctu, 1, 1))
        closed |= CLOSED_BOTTOM_RIGHT;
    return closed;
}

/* How many of the size samples from start on come before the next virtual boundary. */
static int unbroken_size(const C266Slice *slice, bool horizontal, int start, int size)
{
    const C266VirtualBoundaries *boundaries = &slice->ph->virtual_boundaries;

    for (int i = 0; i < boundaries->count[horizontal]; i++) {
        if (boundaries->positions[horizontal][i] > start)
            size = MIN(size, boundaries->positions[horizontal][i] - start);
    }
    return size;
}

void c266_alf_filter_part(C266Alf *alf, const C266FiltersDsp *dsp, const C266BandPart *part, bool may_pad)
{
    const C266Slice *slice = part->ctu->slice;
    C266Rect whole = part->area, area;

    for (area.y = 0; area.y < whole.height; area.y += area.height) {
        area.height = unbroken_size(slice, true, whole.y + area.y, whole.height - area.y);
        for (area.x = 0; area.x < whole.width; area.x += area.width) {
            area.width = unbroken_size(slice, false, whole.x + area.x, whole.width - area.x);

            bool is_whole = area.width == whole.width && area.height == whole.height;
            filter_region(alf, dsp, &(Region){part, area, closed_sides(part, area), may_pad && is_whole});
        }
    }
}
