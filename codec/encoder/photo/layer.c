/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/layer.h"

#include "coding/inter/predictor.h"
#include "coding/motion/affine.h"

#include "encoder/trial/affine.h"

#define UNKNOWNS 6
/* A tile counts half if its error is that of being off by half a sample: it may belong to another layer. */
#define OUTLIER_ERROR 16.0F

typedef int32_t FourInts __attribute__((vector_size(4 * sizeof(int32_t))));

/* These also set the warp to the one that the prediction really has. */
static bool predict_shifted(C266Trial *trial, const C266Node *node, int ref_idx, C266Warp *warp,
                            const C266InterTarget *target)
{
    C266Motion motion = c266_uni_motion(0, ref_idx, c266_round_point(c266_warp_in(warp, c266_node_area(node)), 0));

    if (!c266_motion_in_reach(trial, node, &motion))
        return false;
    *warp = c266_warp_of_vector(motion.mv[0]);
    c266_inter_predict_block(trial->reconstructor->inter, trial->slice, c266_node_area(node), &motion, 1, target);
    return true;
}

static bool predict_warped(C266Trial *trial, const C266Node *node, int ref_idx, C266Warp *warp,
                           const C266InterTarget *target)
{
    C266Cu cu;

    if (!c266_make_warped_unit(trial, node, ref_idx, warp, &cu))
        return false;
    *warp = c266_warp_of(&cu);
    c266_affine_apply(&cu);
    c266_inter_predict_affine(trial->reconstructor->inter, &cu, 1, target);
    return true;
}

/* Only as many tiles are taken as the area has. */
static C266Layer *new_layer(C266Trial *trial, int ref_idx, const C266Warp *warp, C266Rect area)
{
    size_t count = (size_t)(area.width * area.height) / ((size_t)C266_SLOPE_TILE * C266_SLOPE_TILE);
    C266Layer *layer = c266_arena_take(&trial->workspace->predictions, sizeof *layer + count * sizeof *layer->tiles);

    *layer = (C266Layer){ref_idx, *warp, area};
    return layer;
}

const C266Layer *c266_layer_of(C266Trial *trial, C266Rect area, int ref_idx, const C266Warp *warp, C266Samples luma)
{
    C266Layer *layer = new_layer(trial, ref_idx, warp, area);
    float scale = (float)c266_luma_weight(trial) / (float)trial->lambda;
    C266TileSums sums[C266_TILES_ACROSS * C266_TILES_ACROSS];

    trial->flow_dsp.sum_tiles(sums, c266_samples_at(trial->source, 0, area.x, area.y), luma, area.width, area.height);
    for (int i = 0; i < area.width * area.height / (C266_SLOPE_TILE * C266_SLOPE_TILE); i++) {
        FourInts halves[2];

        memcpy(halves, &sums[i], sizeof halves);
        layer->tiles[i].fours[0] = __builtin_convertvector(halves[0], C266Four) * scale;
        layer->tiles[i].fours[1] = __builtin_convertvector(halves[1], C266Four) * scale;
    }
    return layer;
}

const C266Layer *c266_measure_layer(C266Trial *trial, const C266Node *node, int ref_idx, const C266Warp *warp)
{
    C266InterTarget target = {{trial->workspace->luma}, {node->width << trial->picture->sample_shift}};
    bool warped = trial->slice->sps->sps_affine_enabled_flag && c266_is_steep(warp, c266_node_area(node));
    C266Warp own = *warp;

    if (!(warped ? predict_warped : predict_shifted)(trial, node, ref_idx, &own, &target))
        return NULL;
    trial->work += C266_LAYER_WORK + (node->width * node->height << warped);

    return c266_layer_of(trial, c266_node_area(node), ref_idx, &own, (C266Samples){target.data[0], target.stride[0]});
}

const C266Layer *c266_derive_layer(C266Trial *trial, const C266Layer *layer, C266Rect area, const C266Warp *warp)
{
    C266Layer *derived = new_layer(trial, layer->ref_idx, warp, area);
    C266Warp change = c266_warp_sum(warp, &layer->warp, -1);
    C266Misfit *to = derived->tiles;

    for (int y = area.y; y < area.y + area.height; y += C266_SLOPE_TILE) {
        const C266Misfit *from = c266_layer_tile(layer, area.x, y);

        for (int x = area.x; x < area.x + area.width; x += C266_SLOPE_TILE, from++, to++) {
            C266Point step =
                c266_warp_at(&change, (float)x + C266_SLOPE_TILE / 2.0F, (float)y + C266_SLOPE_TILE / 2.0F);
            float across = step.x * (1 / C266_STEP_SCALE), down = step.y * (1 / C266_STEP_SCALE);
            float xe = from->xe - across * from->xx - down * from->xy,
                  ye = from->ye - across * from->xy - down * from->yy;
            float error = from->ee - across * (from->xe + xe) - down * (from->ye + ye);

            to->fours[0] = (C266Four){from->xx, from->xy, from->yy, xe};
            to->fours[1] = (C266Four){ye, MAX(error, from->ee * C266_LEAST_ERROR_LEFT)};
        }
    }
    return derived;
}

/* Sums of misfits, weighted by 1, u, v, uu, uv and vv: the tile's place from -1 to 1. */
typedef struct {
    C266Misfit by[6];
} Moments;

static void add_scaled(C266Misfit *sum, const C266Misfit *part, float factor)
{
    sum->fours[0] += part->fours[0] * factor;
    sum->fours[1] += part->fours[1] * factor;
}

static Moments take_moments(const C266Layer *layer, C266Rect area)
{
    const C266Misfit *tiles = c266_layer_tile(layer, area.x, area.y);
    int columns = area.width / C266_SLOPE_TILE, rows = area.height / C266_SLOPE_TILE;
    float step = 2 / (float)columns;
    Moments sums = {0};

    for (int row = 0; row < rows; row++, tiles += layer->area.width / C266_SLOPE_TILE) {
        float v = (float)(2 * row + 1) / (float)rows - 1;
        C266Misfit plain = {0}, by_u = {0}, by_uu = {0};

        for (int column = 0; column < columns; column++) {
            const C266Misfit *tile = &tiles[column];
            float detail = c266_misfit_detail(tile) + 1, weight = detail / (detail + OUTLIER_ERROR * tile->ee);
            float u = ((float)column + 0.5F) * step - 1;

            add_scaled(&plain, tile, weight);
            add_scaled(&by_u, tile, weight * u);
            add_scaled(&by_uu, tile, weight * u * u);
        }
        c266_misfit_add(&sums.by[0], &plain);
        c266_misfit_add(&sums.by[1], &by_u);
        add_scaled(&sums.by[2], &plain, v);
        c266_misfit_add(&sums.by[3], &by_uu);
        add_scaled(&sums.by[4], &by_u, v);
        add_scaled(&sums.by[5], &plain, v * v);
    }
    return sums;
}

typedef union {
    float at[8];
    C266Four fours[2];
} Equation;

/* The matrix is positive definite, so no pivot is zero. The right sides follow it, and end as the solution. */
static void solve(Equation rows[UNKNOWNS])
{
    for (int pivot = 0; pivot < UNKNOWNS; pivot++) {
        float inverse = 1 / rows[pivot].at[pivot];
        Equation scaled = {.fours = {rows[pivot].fours[0] * inverse, rows[pivot].fours[1] * inverse}};

        for (int row = 0; row < UNKNOWNS; row++) {
            float factor = rows[row].at[pivot];

            rows[row].fours[0] -= scaled.fours[0] * factor;
            rows[row].fours[1] -= scaled.fours[1] * factor;
        }
        rows[pivot] = scaled;
    }
}

float c266_bend_layer(const C266Layer *layer, C266Rect area, C266Warp *warp)
{
    static const uint8_t products[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};
    const float spans[3] = {1, (float)area.width / 2, (float)area.height / 2};
    Moments sums = take_moments(layer, area);
    float sides[UNKNOWNS], steps[UNKNOWNS], gain = 0;
    Equation rows[UNKNOWNS] = {0};

#pragma GCC unroll 6
    for (int i = 0; i < UNKNOWNS; i++) {
#pragma GCC unroll 6
        for (int k = 0; k < UNKNOWNS; k++)
            rows[i].at[k] = sums.by[products[i % 3][k % 3]].fours[0][i / 3 + k / 3];
        rows[i].at[i] += c266_stiffness(&sums.by[0]);
        rows[i].at[UNKNOWNS] = sides[i] = i < 3 ? sums.by[i].xe : sums.by[i - 3].ye;
    }
    solve(rows);
    for (int i = 0; i < UNKNOWNS; i++) {
        gain += rows[i].at[UNKNOWNS] * sides[i];
        steps[i] = rows[i].at[UNKNOWNS] * C266_STEP_SCALE / spans[i % 3];
    }

    C266Warp change = c266_warp_through((C266Warp){0, steps[1], steps[2], 0, steps[4], steps[5]}, area,
                                        (C266Point){steps[0], steps[3]});
    *warp = c266_warp_sum(&layer->warp, &change, 1);
    return gain / (sums.by[0].ee + 1);
}
