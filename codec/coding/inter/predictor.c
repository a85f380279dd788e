/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/inter/state.h"
#include "coding/motion/gpm.h"
#include "coding/motion/neighbours.h"

C266InterPredictor *c266_inter_predictor_new(C266Cpu cpu)
{
    C266InterPredictor *predictor = c266_alloc_with_buffers(sizeof *predictor, offsetof(C266InterPredictor, values));

    predictor->cpu = cpu;
    return predictor;
}

void c266_inter_predictor_free(C266InterPredictor *predictor)
{
    free(predictor);
}

C266_INLINE void choose_kernels(C266InterPredictor *predictor, const C266Picture *picture)
{
    if (G_UNLIKELY(predictor->bit_depth != picture->format.bit_depth)) {
        predictor->bit_depth = picture->format.bit_depth;
        predictor->sample_shift = picture->sample_shift;
        c266_inter_dsp_init(&predictor->dsp, predictor->bit_depth, predictor->cpu);
    }
}

C266_INLINE void begin_request(C266InterPredictor *predictor, const C266Slice *slice, int plane_count)
{
    const C266Plane *chroma = &slice->frame->picture.planes[1];
    C266Rect area = slice->sh->motion_area;
    int shift_x = chroma->shift_x, shift_y = chroma->shift_y;
    int right = area.x + area.width, bottom = area.y + area.height;

    predictor->slice = slice;
    predictor->with_chroma = plane_count > 1;
    predictor->channels[0] = (C266Channel){0, 0, area.x, area.y, right, bottom};
    predictor->channels[1] =
        (C266Channel){shift_x, shift_y, area.x >> shift_x, area.y >> shift_y, right >> shift_x, bottom >> shift_y};
}

static void predict_values(C266InterPredictor *predictor, const C266ChannelBlock *block, const C266Motion *motion,
                           int list, C266LumaFilter filter, int16_t *values)
{
    const C266Reference *reference = c266_reference_of(predictor->slice, motion, list);

    if (reference->scaled)
        c266_resample_block(predictor, reference, block, motion->mv[list], filter, values,
                            c266_values_stride(block->chroma, block->output.width));
    else if (block->chroma)
        c266_interpolate_values(predictor, reference, block, true, motion->mv[list], filter, values);
    else
        c266_interpolate_values(predictor, reference, block, false, motion->mv[list], filter, values);
}

void c266_predict_channel(C266InterPredictor *predictor, C266Rect area, bool chroma, const C266Motion *motion,
                          C266InterStyle style)
{
    C266ChannelBlock block = c266_channel_block(predictor, area, chroma);

    for (int list = 0; list < 2; list++) {
        if (motion->ref_idx[list] >= 0)
            predict_values(predictor, &block, motion, list, style.filter, predictor->values[list]);
    }
    c266_weigh_block(predictor, &block, motion, style.weighting);
}

/* Motion that the interpolation kernels can finish by themselves: equal weights and no scaling. */
typedef struct {
    const C266Reference *references[2]; /* the first is NULL where the second suffices */
    C266Mv mv[2];
    C266LumaFilter filter;
} PlainMotion;

C266_INLINE bool make_plain(const C266Slice *slice, const C266Motion *motion, C266InterStyle style, PlainMotion *plain)
{
    int last = motion->ref_idx[1] >= 0, first = motion->ref_idx[0] < 0;
    const C266Reference *early = c266_reference_of(slice, motion, first),
                        *late = c266_reference_of(slice, motion, last);
    bool single = early->frame == late->frame && c266_mv_equal(motion->mv[first], motion->mv[last]);

    *plain = (PlainMotion){{single ? NULL : early, late}, {motion->mv[first], motion->mv[last]}, style.filter};
    return !early->scaled && !late->scaled &&
           (style.weighting == C266_WEIGHTS_EQUAL || (single && style.weighting == C266_WEIGHTS_OF_UNIT));
}

C266_INLINE void predict_plain(C266InterPredictor *predictor, C266Rect area, bool chroma, const PlainMotion *plain)
{
    C266ChannelBlock block = c266_channel_block(predictor, area, chroma);
    C266InterSource sources[2];
    C266ReferencePlace places[2];

    places[1] = c266_fetch_block(predictor, plain->references[1], &block, chroma, plain->mv[1], 1, &sources[1]);
    if (!plain->references[0]) {
        c266_filter_block(predictor, &block.output, chroma, &sources[1], places[1], plain->filter, C266_TO_SAMPLES,
                          predictor->values[0]);
        return;
    }
    places[0] = c266_fetch_block(predictor, plain->references[0], &block, chroma, plain->mv[0], 0, &sources[0]);
    c266_average_sources(predictor, &block.output, chroma, sources, places, plain->filter);
}

static void predict_area(C266InterPredictor *predictor, C266Rect area, const C266Motion *motion, C266InterStyle style)
{
    bool with_luma = predictor->target.data[0];
    PlainMotion plain;

    if (make_plain(predictor->slice, motion, style, &plain)) {
        if (with_luma)
            predict_plain(predictor, area, false, &plain);
        if (predictor->with_chroma)
            predict_plain(predictor, area, true, &plain);
        return;
    }
    for (int chroma = !with_luma; chroma <= predictor->with_chroma; chroma++)
        c266_predict_channel(predictor, area, chroma, motion, style);
}

static void predict_gpm(C266InterPredictor *predictor, const C266Cu *cu)
{
    /* The weight is one half on the line, and rounds to the nearest eighth. */
    const int half_way = 32 + 4;
    C266GpmLine line = c266_gpm_line(cu);

    for (int chroma = 0; chroma <= predictor->with_chroma; chroma++) {
        const C266Channel *channel = &predictor->channels[chroma];
        C266ChannelBlock block = c266_channel_block(predictor, c266_cu_area(cu), chroma);
        C266InterRamp ramp = {line.at_origin + half_way, line.step_x * (1 << channel->shift_x),
                              line.step_y * (1 << channel->shift_y)};
        int stride = c266_values_stride(chroma, block.output.width);

        for (int part = 0; part < 2; part++) {
            const C266Motion *motion = &cu->inter.gpm_motion[part];

            predict_values(predictor, &block, motion, motion->ref_idx[0] < 0, C266_FILTER_REGULAR,
                           predictor->values[part]);
        }
        for (int plane = 0; plane <= chroma; plane++)
            predictor->dsp.blend(&block.output, plane, predictor->values[0] + plane * stride / 2,
                                 predictor->values[1] + plane * stride / 2, stride, &ramp);
    }
}

/* The 8x8 subblocks of a temporal merge unit. */
typedef struct {
    const C266Motion *cells;
    int cell_stride, columns, rows;
    uint32_t done[C266_MAX_INTER_SIZE / 8]; /* a bit for each column */
} Mosaic;

static const C266Motion *mosaic_motion(const Mosaic *mosaic, int column, int row)
{
    return mosaic->cells + (ptrdiff_t)2 * (row * mosaic->cell_stride + column);
}

/* How many subblocks from one onwards, up to limit, are still to do and have this motion. */
static int count_equal(const Mosaic *mosaic, int column, int row, int limit, const C266Motion *motion)
{
    int count = 0;

    while (count < limit && !(mosaic->done[row] >> (column + count) & 1) &&
           c266_motion_equal(mosaic_motion(mosaic, column + count, row), motion))
        count++;
    return count;
}

/* Grows a rectangle of equal motion from one subblock, to a width that the kernels have. */
static C266Rect gather_equal(const Mosaic *mosaic, int column, int row)
{
    const C266Motion *motion = mosaic_motion(mosaic, column, row);
    int run = 1 + count_equal(mosaic, column + 1, row, mosaic->columns - column - 1, motion);
    C266Rect piece = {column, row, run < 4 ? MIN(run, 2) : run & ~3, 1};

    while (row + piece.height < mosaic->rows &&
           count_equal(mosaic, column, row + piece.height, piece.width, motion) == piece.width)
        piece.height++;
    return piece;
}

static void predict_temporal_subblocks(C266InterPredictor *predictor, const C266Cu *cu)
{
    const C266Slice *slice = predictor->slice;
    Mosaic mosaic = {c266_subblock_motion(cu), c266_cell_stride(slice->map), cu->width / 8, cu->height / 8, {0}};

    for (int row = 0; row < mosaic.rows; row++) {
        for (int column; (column = __builtin_ctz(~mosaic.done[row])) < mosaic.columns;) {
            const C266Motion *motion = mosaic_motion(&mosaic, column, row);
            C266Rect piece = c266_refers_to_scaled(slice, motion) ? (C266Rect){column, row, 1, 1}
                                                                  : gather_equal(&mosaic, column, row);

            for (int i = 0; i < piece.height; i++)
                mosaic.done[row + i] |= ((1U << piece.width) - 1) << column;
            predict_area(predictor, (C266Rect){cu->x + 8 * column, cu->y + 8 * row, 8 * piece.width, 8 * piece.height},
                         motion, c266_style_of(slice, motion));
        }
    }
}

static void predict_whole(C266InterPredictor *predictor, const C266Cu *cu)
{
    const C266Motion *motion = &cu->inter.motion;
    C266InterStyle style = c266_style_of(predictor->slice, motion);

    if (style.weighting == C266_WEIGHTS_OF_UNIT && cu->inter.merge_type == C266_MERGE_CIIP)
        style.weighting = C266_WEIGHTS_EQUAL;
    if (cu->inter.affine_points)
        style.filter = C266_FILTER_AFFINE;
    if (!c266_motion_is_bi(motion) || !c266_predict_refined(predictor, cu))
        predict_area(predictor, c266_cu_area(cu), motion, style);
}

C266_INLINE void copy_channel(const C266InterPredictor *predictor, const C266Picture *picture,
                              const C266Picture *reference, bool chroma, C266Rect area, C266Mv move)
{
    const C266Plane *to = &picture->planes[chroma], *from = &reference->planes[chroma];
    int shift_x = chroma ? to->shift_x : 0, shift_y = chroma ? to->shift_y : 0,
        sample_size = 1 << picture->sample_shift;
    ptrdiff_t offset = (area.y >> shift_y) * to->stride + (ptrdiff_t)(area.x >> shift_x) * sample_size;
    ptrdiff_t moved = offset + (move.y >> shift_y) * to->stride + (ptrdiff_t)(move.x >> shift_x) * sample_size;
    C266InterBlock block = {{to->data + offset, to[chroma].data + offset},
                            to->stride,
                            area.width >> shift_x,
                            area.height >> shift_y,
                            predictor->bit_depth};
    C266InterSource source = {{from->data + moved, from[chroma].data + moved}, to->stride, NULL, NULL};

    predictor->dsp.interpolate[c266_inter_shape(chroma, block.width)][C266_TO_SAMPLES][0](&block, &source, NULL);
}

/* Screens are mostly tiny blocks that move by whole samples, where the general path would cost more than the copy. */
C266_INLINE bool copy_if_moved_whole(const C266InterPredictor *predictor, const C266Slice *slice, const C266Cu *cu)
{
    const C266Motion *motion = &cu->inter.motion;
    const C266Picture *picture = &slice->frame->picture;
    C266Mv mv = motion->mv[0], move = {mv.x >> 4, mv.y >> 4};

    if (motion->ref_idx[1] >= 0 || cu->inter.has_subblock_motion || mv.x & ((16 << picture->planes[1].shift_x) - 1) ||
        mv.y & ((16 << picture->planes[1].shift_y) - 1))
        return false;

    const C266Reference *reference = c266_reference_of(slice, motion, 0);
    C266Rect area = c266_cu_area(cu), bounds = slice->sh->motion_area;
    C266Channel luma = {0, 0, bounds.x, bounds.y, bounds.x + bounds.width, bounds.y + bounds.height};

    if (reference->scaled || c266_has_explicit_weights(slice, motion) ||
        !c266_channel_holds(&luma, (C266Rect){area.x + move.x, area.y + move.y, area.width, area.height}))
        return false;
    copy_channel(predictor, picture, &reference->frame->picture, false, area, move);
    if (picture->plane_count > 1)
        copy_channel(predictor, picture, &reference->frame->picture, true, area, move);
    return true;
}

void c266_inter_predict_cu(C266InterPredictor *predictor, const C266Cu *cu)
{
    const C266Slice *slice = cu->ctu->slice;
    const C266Picture *picture = &slice->frame->picture;

    choose_kernels(predictor, picture);
    if (copy_if_moved_whole(predictor, slice, cu))
        return;

    begin_request(predictor, slice, picture->plane_count);
    predictor->target_x = predictor->target_y = 0;
    for (int i = 0; i < 3; i++) {
        predictor->target.data[i] = picture->planes[i].data;
        predictor->target.stride[i] = picture->planes[i].stride;
    }

    if (!cu->inter.has_subblock_motion)
        predict_whole(predictor, cu);
    else if (cu->inter.merge_type == C266_MERGE_GPM)
        predict_gpm(predictor, cu);
    else if (cu->inter.affine_points)
        c266_predict_affine(predictor, cu);
    else
        predict_temporal_subblocks(predictor, cu);
}

static void aim_at(C266InterPredictor *predictor, const C266Slice *slice, C266Rect area, int plane_count,
                   const C266InterTarget *target)
{
    choose_kernels(predictor, &slice->frame->picture);
    begin_request(predictor, slice, plane_count);
    predictor->target = *target;
    predictor->target_x = area.x;
    predictor->target_y = area.y;
}

void c266_inter_predict_block(C266InterPredictor *predictor, const C266Slice *slice, C266Rect area,
                              const C266Motion *motion, int plane_count, const C266InterTarget *target)
{
    aim_at(predictor, slice, area, plane_count, target);
    predict_area(predictor, area, motion, c266_style_of(slice, motion));
}

void c266_inter_predict_affine(C266InterPredictor *predictor, const C266Cu *cu, int plane_count,
                               const C266InterTarget *target)
{
    aim_at(predictor, cu->ctu->slice, c266_cu_area(cu), plane_count, target);
    if (cu->inter.has_subblock_motion)
        c266_predict_affine(predictor, cu);
    else
        predict_whole(predictor, cu);
}

const C266Picture *c266_inter_unmoved_source(const C266Cu *cu)
{
    const C266Slice *slice = cu->ctu->slice;
    const C266Motion *motion = &cu->inter.motion;
    PlainMotion plain;

    if (cu->inter.has_subblock_motion || cu->inter.merge_type == C266_MERGE_CIIP ||
        !make_plain(slice, motion, c266_style_of(slice, motion), &plain) || plain.references[0] ||
        !c266_mv_equal(plain.mv[1], (C266Mv){0, 0}))
        return NULL;
    return &plain.references[1]->frame->picture;
}
