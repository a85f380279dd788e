/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/filters/adaptive.h"

#include "coding/filters/sao.h"

static const C266Ctu *present_ctu(const C266BlockMap *map, int column, int row)
{
    const C266Ctu *ctu = row >= 0 && row < map->ctu_rows ? c266_ctu_at(map, column, row) : NULL;

    return ctu && ctu->slice ? ctu : NULL;
}

static void describe_needs(C266BandPart *part, const C266Ctu *ctu, int plane_count)
{
    part->ctu = ctu;
    part->sao_planes = part->alf_planes = 0;
    for (int plane = 0; ctu && plane < plane_count; plane++) {
        part->sao_planes |= (ctu->sao[plane].type != 0) << plane;
        part->alf_planes |= ctu->alf.enabled[plane] << plane | (plane && ctu->alf.cross_component_idc[plane - 1]);
    }
}

static void describe_blocks(C266AdaptiveFilters *filters, C266BandPart *part, bool is_tail, int band, int column)
{
    const C266Picture *picture = &filters->frame->picture;
    int size = 1 << picture->format.log2_ctu_size, x = column * size, y = band * size;
    int width = MIN(size, picture->format.width - x), rest = picture->format.height - y;

    part->is_tail = is_tail;
    part->ends_at_boundary = !is_tail && rest >= size;
    if (is_tail)
        part->area = (C266Rect){x, y - C266_TAIL_ROWS, width, band ? C266_TAIL_ROWS : 0};
    else
        part->area = (C266Rect){x, y, width, MIN(rest, size - C266_TAIL_ROWS)};

    for (int i = 0; i < picture->plane_count; i++) {
        const C266Plane *plane = &picture->planes[i];
        int tail_rows = C266_TAIL_ROWS >> (i > 0), body_rows = MIN(rest, size) >> plane->shift_y;
        int height = is_tail ? (band ? tail_rows : 0) : body_rows - (part->ends_at_boundary ? tail_rows : 0);
        int top = height ? (y >> plane->shift_y) - (is_tail ? tail_rows : 0) : 0;

        part->blocks[i] = (C266FilterBlock){
            .samples = c266_picture_at(picture, i, x >> plane->shift_x, top),
            .stride = plane->stride,
            .stage = c266_stage_origin(filters->stages[column & 1][i]) + (is_tail ? 0 : tail_rows * C266_STAGE_STRIDE),
            .width = width >> plane->shift_x,
            .height = height,
            .bit_depth = picture->format.bit_depth,
            .boundary_above = is_tail,
            .boundary_below = part->ends_at_boundary,
        };
    }
}

static void describe_column(C266AdaptiveFilters *filters, C266BandColumn *state, int band, int column)
{
    int plane_count = filters->frame->picture.plane_count;

    describe_needs(&state->tail, present_ctu(filters->map, column, band - 1), plane_count);
    describe_needs(&state->body, present_ctu(filters->map, column, band), plane_count);
    state->sao_planes = state->tail.sao_planes | state->body.sao_planes;
    state->alf_planes = state->tail.alf_planes | state->body.alf_planes;
    if (state->sao_planes | state->alf_planes) {
        describe_blocks(filters, &state->tail, true, band, column);
        describe_blocks(filters, &state->body, false, band, column);
    }
}

static void stage_piece(const C266FiltersDsp *dsp, const C266FilterBlock *block, int x, int width, int height)
{
    C266FilterBlock piece = c266_block_piece(block, x, 0, width, height);

    dsp->stage(&piece);
}

/* The rows of a part that ALF reads in a column where it is on: the other part may need only those next to it. */
static int rows_for_alf(const C266BandPart *part, int plane)
{
    int height = part->blocks[plane].height;

    return part->alf_planes >> plane & 1 ? height : MIN(height, C266_TAIL_ROWS);
}

static void stage_with_sao(C266AdaptiveFilters *filters, const C266BandPart *part, int band, int plane)
{
    const C266Picture *picture = &filters->frame->picture;
    const C266FilterBlock *block = &part->blocks[plane];
    int sample_bytes = 1 << picture->sample_shift;
    int offset = (part->area.x >> picture->planes[plane].shift_x) * sample_bytes;

    c266_sao_stage(filters->dsp, part, plane, filters->last_rows[~band & 1][plane] + offset);
    if (part->ends_at_boundary)
        memcpy(filters->last_rows[band & 1][plane] + offset - sample_bytes,
               block->samples + (block->height - 1) * block->stride - sample_bytes, (block->width + 2) * sample_bytes);
}

/* The margins come from the picture, which is right unless SAO changes the neighbour. */
static void stage_part(C266AdaptiveFilters *filters, const C266BandPart *part, int band, int plane, bool for_alf)
{
    const C266FilterBlock *block = &part->blocks[plane];

    if (!(part->sao_planes >> plane & 1)) {
        if (for_alf)
            stage_piece(filters->dsp, block, -C266_STAGE_MARGIN, block->width + 2 * C266_STAGE_MARGIN,
                        rows_for_alf(part, plane));
        return;
    }
    stage_with_sao(filters, part, band, plane);
    if (for_alf) {
        stage_piece(filters->dsp, block, -C266_STAGE_MARGIN, C266_STAGE_MARGIN, block->height);
        stage_piece(filters->dsp, block, (block->width + 15) & ~15, C266_STAGE_MARGIN, block->height);
    }
}

static void copy_margin(uint16_t *to, const uint16_t *from, int rows)
{
    for (int y = 0; y < rows; y++)
        memcpy(to + y * C266_STAGE_STRIDE, from + y * C266_STAGE_STRIDE, 4 * sizeof *to);
}

static void exchange_margins(const C266BandPart *left, const C266BandPart *right, int plane, bool to_left,
                             bool to_right)
{
    const C266FilterBlock *a = &left->blocks[plane], *b = &right->blocks[plane];

    if (to_left && right->sao_planes >> plane & 1)
        copy_margin(a->stage + a->width, b->stage, b->height);
    if (to_right && left->sao_planes >> plane & 1)
        copy_margin(b->stage - 4, a->stage + a->width - 4, a->height);
}

static void stage_column(C266AdaptiveFilters *filters, int band, int column)
{
    C266BandColumn *state = &filters->columns[column & 1], *left = &filters->columns[~column & 1];

    describe_column(filters, state, band, column);
    for (int plane = 0; plane < 3; plane++) {
        bool for_alf = state->alf_planes >> plane & 1;

        if (!for_alf && !(state->sao_planes >> plane & 1))
            continue;
        stage_part(filters, &state->tail, band, plane, for_alf);
        stage_part(filters, &state->body, band, plane, for_alf);
        if (column > 0) {
            exchange_margins(&left->tail, &state->tail, plane, left->alf_planes >> plane & 1, for_alf);
            exchange_margins(&left->body, &state->body, plane, left->alf_planes >> plane & 1, for_alf);
        }
    }
}

static void finish_part(C266AdaptiveFilters *filters, const C266BandPart *part, bool may_pad)
{
    if (!(part->sao_planes | part->alf_planes))
        return;
    *c266_picture_stamp(&filters->frame->picture, part->ctu->column, part->ctu->row) = filters->frame->stamp;
    for (int plane = 0; plane < 3; plane++) {
        if (part->sao_planes >> plane & 1 && !part->ctu->alf.enabled[plane])
            filters->dsp->unstage(&part->blocks[plane]);
    }
    if (part->alf_planes)
        c266_alf_filter_part(&filters->alf, filters->dsp, part, may_pad);
}

void c266_adaptive_filters_step(C266AdaptiveFilters *filters, int band, int column)
{
    const C266BandColumn *left = &filters->columns[~column & 1];

    if (column < filters->map->ctu_columns)
        stage_column(filters, band, column);
    if (column > 0) {
        finish_part(filters, &left->tail, false);
        finish_part(filters, &left->body, true);
    }
}
