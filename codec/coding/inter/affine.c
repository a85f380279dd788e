/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prediction of affine units, in 4x4 subblocks. */
#include "coding/motion/affine.h"

#include "coding/inter/state.h"
#include "coding/motion/neighbours.h"
#include "coding/motion/vectors.h"

/* The limit on the spread of subblocks keeps what a tile of this size reads within one window. */
#define EDGE_TILE 16
#define PROF_VECTOR_LIMIT 31

/* One list of a unit in one channel. */
typedef struct {
    const C266Reference *reference;
    const C266ChannelBlock *block;
    const C266Motion *cells;
    int cell_stride, list;
    const C266ProfField *field; /* NULL without PROF */
} Subblocks;

static void fill_prof_field(C266ProfField *field, const C266AffineModel *model)
{
    for (int i = 0; i < 16; i++) {
        C266Mv offset = c266_mv_shift(c266_mv_add(c266_mv_multiply(model->step_x, 2 * (i & 3) - 3),
                                                  c266_mv_multiply(model->step_y, 2 * (i >> 2) - 3)),
                                      7);

        field->x[i] = (int16_t)c266_clip(offset.x, -PROF_VECTOR_LIMIT, PROF_VECTOR_LIMIT);
        field->y[i] = (int16_t)c266_clip(offset.y, -PROF_VECTOR_LIMIT, PROF_VECTOR_LIMIT);
    }
}

/* The first luma cell under a position that is given in the channel's samples, from the unit's corner. */
static const C266Motion *cell_at(const Subblocks *subblocks, const C266Channel *channel, int x, int y)
{
    return &subblocks->cells[(y << channel->shift_y >> 2) * subblocks->cell_stride + (x << channel->shift_x >> 2)];
}

/* What the subblocks of a tile read, at most. An affine field is most extreme at its corners. */
static C266Rect tile_window(const C266InterPredictor *predictor, const Subblocks *subblocks, C266Rect tile)
{
    const C266ChannelBlock *block = subblocks->block;
    const C266Channel *channel = &predictor->channels[block->chroma];
    const C266Motion *first = cell_at(subblocks, channel, tile.x, tile.y);
    int last_column = (tile.width << channel->shift_x >> 2) - 1, last_row = (tile.height << channel->shift_y >> 2) - 1;
    C266Mv least = first->mv[subblocks->list], most = least;

    for (int corner = 1; corner < 4; corner++) {
        C266Mv mv =
            first[(corner >> 1) * last_row * subblocks->cell_stride + (corner & 1) * last_column].mv[subblocks->list];

        least = (C266Mv){MIN(least.x, mv.x), MIN(least.y, mv.y)};
        most = (C266Mv){MAX(most.x, mv.x), MAX(most.y, mv.y)};
    }

    C266ReferencePlace from = c266_reference_place(predictor, block, block->chroma, least);
    C266ReferencePlace to = c266_reference_place(predictor, block, block->chroma, most);
    int lead = block->chroma ? 1 : 2;
    return (C266Rect){from.x + tile.x - lead, from.y + tile.y - lead, to.x - from.x + tile.width + 2 * lead + 1,
                      to.y - from.y + tile.height + 2 * lead + 1};
}

static void predict_tile(C266InterPredictor *predictor, const Subblocks *subblocks, C266Rect tile, C266Rect window)
{
    const C266ChannelBlock *block = subblocks->block;
    const C266Channel *channel = &predictor->channels[block->chroma];
    const ptrdiff_t words_per_cell = sizeof(C266Motion) / sizeof(int32_t);
    int stride = c266_values_stride(block->chroma, block->output.width);
    int16_t *values = &predictor->values[subblocks->list][tile.y * stride + tile.x];
    C266InterSource fetched = {0};

    c266_fetch_window(predictor, subblocks->reference, block->chroma, window, 0, &fetched);

    C266AffineSource source = {
        .samples = {fetched.samples[0], fetched.samples[1]},
        .stride = fetched.stride,
        .x = block->x + tile.x - window.x,
        .y = block->y + tile.y - window.y,
        .columns = tile.width / 4,
        .rows = tile.height / 4,
        .vectors = &cell_at(subblocks, channel, tile.x, tile.y)->mv[subblocks->list].x,
        .vector_step = words_per_cell,
        .vector_stride = words_per_cell * subblocks->cell_stride,
        .shift_x = channel->shift_x,
        .shift_y = channel->shift_y,
        .bit_depth = predictor->bit_depth,
    };
    if (block->chroma)
        predictor->dsp.affine_chroma(values, stride, &source);
    else
        predictor->dsp.affine_luma(values, stride, &source, subblocks->field);
}

static void predict_subblocks(C266InterPredictor *predictor, const Subblocks *subblocks)
{
    const C266Channel *channel = &predictor->channels[subblocks->block->chroma];
    C266Rect whole = {0, 0, subblocks->block->output.width, subblocks->block->output.height};
    C266Rect window = tile_window(predictor, subblocks, whole);

    if (c266_channel_holds(channel, window)) {
        predict_tile(predictor, subblocks, whole, window);
        return;
    }

    C266Rect tile = {0, 0, MIN(whole.width, EDGE_TILE >> channel->shift_x),
                     MIN(whole.height, EDGE_TILE >> channel->shift_y)};
    for (tile.y = 0; tile.y < whole.height; tile.y += tile.height) {
        for (tile.x = 0; tile.x < whole.width; tile.x += tile.width)
            predict_tile(predictor, subblocks, tile, tile_window(predictor, subblocks, tile));
    }
}

static void resample_subblocks(C266InterPredictor *predictor, const Subblocks *subblocks)
{
    const C266ChannelBlock *block = subblocks->block;
    const C266Channel *channel = &predictor->channels[block->chroma];
    int stride = c266_values_stride(block->chroma, block->output.width), list = subblocks->list;

    for (int y = 0; y < block->output.height; y += 4) {
        for (int x = 0; x < block->output.width; x += 4) {
            C266ChannelBlock subblock = {{.width = 4, .height = 4}, block->x + x, block->y + y, block->chroma};
            const C266Motion *first = cell_at(subblocks, channel, x, y);
            const C266Motion *last = &first[channel->shift_y * subblocks->cell_stride + channel->shift_x];

            c266_resample_block(predictor, subblocks->reference, &subblock,
                                c266_mv_shift(c266_mv_add(first->mv[list], last->mv[list]), 1), C266_FILTER_AFFINE,
                                &predictor->values[list][y * stride + x], stride);
        }
    }
}

static void predict_list(C266InterPredictor *predictor, const C266Cu *cu, const C266ChannelBlock *block, int list,
                         const C266AffineModel *model)
{
    const C266Slice *slice = predictor->slice;
    C266ProfField field;
    Subblocks subblocks = {c266_reference_of(slice, &cu->inter.motion, list),
                           block,
                           c266_subblock_motion(cu),
                           c266_cell_stride(slice->map),
                           list,
                           NULL};

    if (subblocks.reference->scaled) {
        resample_subblocks(predictor, &subblocks);
    } else if (c266_affine_is_translation(model)) {
        c266_interpolate_values(predictor, subblocks.reference, block, block->chroma, subblocks.cells->mv[list],
                                C266_FILTER_AFFINE, predictor->values[list]);
    } else {
        if (!block->chroma && slice->sps->sps_affine_prof_enabled_flag && !slice->ph->ph_prof_disabled_flag) {
            fill_prof_field(&field, model);
            subblocks.field = &field;
        }
        predict_subblocks(predictor, &subblocks);
    }
}

void c266_predict_affine(C266InterPredictor *predictor, const C266Cu *cu)
{
    const C266Motion *motion = &cu->inter.motion;
    C266Weighting weighting = c266_weighting_of(predictor->slice, motion);
    C266AffineModel models[2];

    for (int chroma = 0; chroma <= predictor->with_chroma; chroma++) {
        C266ChannelBlock block = c266_channel_block(predictor, c266_cu_area(cu), chroma);

        for (int list = 0; list < 2; list++) {
            if (motion->ref_idx[list] < 0)
                continue;
            if (!chroma)
                models[list] = c266_affine_model(cu, list);
            predict_list(predictor, cu, &block, list, &models[list]);
        }
        c266_weigh_block(predictor, &block, motion, weighting);
    }
}
