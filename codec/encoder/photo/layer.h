/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A layer is one motion, measured over an area by how its luma error follows the source's gradients in each 8x8 tile.
 * That tells, with no further prediction, what any part of the area would cost at that motion or at one near it. */
#pragma once

#include "encoder/trial/workspace.h"
#include "encoder/warp.h"

#define C266_TILES_ACROSS (C266_ENCODER_CTU / C266_SLOPE_TILE)

typedef float C266Four __attribute__((vector_size(4 * sizeof(float))));

/* As C266TileSums, but scaled so that a squared error counts the bits that it is worth. */
typedef union {
    struct {
        float xx, xy, yy, xe, ye, ee;
    };
    C266Four fours[2];
} C266Misfit;

typedef struct {
    int ref_idx;
    C266Warp warp;
    C266Rect area;
    C266Misfit tiles[]; /* in raster order of the area */
} C266Layer;

/* Layers live in the workspace's arena of predictions. Their sides are 8 or more. */
const C266Layer *c266_layer_of(C266Trial *trial, C266Rect area, int ref_idx, const C266Warp *warp, C266Samples luma);
/* Makes the prediction too. NULL if the motion is out of reach. */
const C266Layer *c266_measure_layer(C266Trial *trial, const C266Node *node, int ref_idx, const C266Warp *warp);

static inline const C266Misfit *c266_layer_tile(const C266Layer *layer, int x, int y)
{
    return &layer->tiles[(unsigned)(y - layer->area.y) / C266_SLOPE_TILE * (unsigned)layer->area.width /
                             C266_SLOPE_TILE +
                         (unsigned)(x - layer->area.x) / C266_SLOPE_TILE];
}

static inline void c266_misfit_add(C266Misfit *sum, const C266Misfit *part)
{
    sum->fours[0] += part->fours[0];
    sum->fours[1] += part->fours[1];
}

static inline C266Misfit c266_layer_misfit(const C266Layer *layer, C266Rect area)
{
    const C266Misfit *row = c266_layer_tile(layer, area.x, area.y);
    C266Misfit sum = {0};

    for (int y = 0; y < area.height; y += C266_SLOPE_TILE, row += layer->area.width / C266_SLOPE_TILE) {
        for (int x = 0; x < area.width / C266_SLOPE_TILE; x++)
            c266_misfit_add(&sum, &row[x]);
    }
    return sum;
}

static inline float c266_misfit_detail(const C266Misfit *misfit)
{
    return misfit->xx + misfit->yy;
}

/* From a solution of least squares to 1/16 samples: the differences span two samples, and understate the gradients
 * of sharp edges. */
#define C266_STEP_SCALE (2 * 16 * 0.7F)

/* In 1/16 samples: how far from a layer its gradients are believed. */
#define C266_TRUSTED_STEP 16
/* Gradients promise more than a prediction keeps: no step is believed to leave less of an error than this. */
#define C266_LEAST_ERROR_LEFT 0.2F

/* The error once the motion has changed by a step, which should be below a sample. */
static inline float c266_misfit_at(const C266Misfit *misfit, C266Point step)
{
    float x = step.x * (1 / C266_STEP_SCALE), y = step.y * (1 / C266_STEP_SCALE);

    return misfit->ee + x * (x * misfit->xx + 2 * (y * misfit->xy - misfit->xe)) +
           y * (y * misfit->yy - 2 * misfit->ye);
}

/* A move by a whole sample must save this many bits. That holds back what a block hardly shows, as along a line. */
#define C266_SAMPLE_BITS 4.0F

static inline float c266_stiffness(const C266Misfit *misfit)
{
    return 4 * C266_SAMPLE_BITS + c266_misfit_detail(misfit) * (1.0F / 256);
}

/* The step that leaves the least error. */
static inline C266Point c266_misfit_step(const C266Misfit *misfit)
{
    float stiffness = c266_stiffness(misfit), xx = misfit->xx + stiffness, yy = misfit->yy + stiffness;
    float scale = C266_STEP_SCALE / (xx * yy - misfit->xy * misfit->xy);

    return (C266Point){(misfit->xe * yy - misfit->ye * misfit->xy) * scale,
                       (misfit->ye * xx - misfit->xe * misfit->xy) * scale};
}

/* What that step saves, at least. */
static inline float c266_misfit_gain(const C266Misfit *misfit, C266Point step)
{
    return (step.x * misfit->xe + step.y * misfit->ye) * (1 / C266_STEP_SCALE);
}

/* A part of a layer at a warp less than a sample away, worked out with no prediction. */
const C266Layer *c266_derive_layer(C266Trial *trial, const C266Layer *layer, C266Rect area, const C266Warp *warp);

/* The warp that should leave the least error in a part of a layer, with sides of 16 or more. Returns the share of the
 * error that it should remove. */
float c266_bend_layer(const C266Layer *layer, C266Rect area, C266Warp *warp);

/* Within a hundredth, and the same on every CPU. The value is 1 or more. */
static inline float c266_quick_log(float value)
{
    uint32_t bits;

    memcpy(&bits, &value, sizeof bits);

    float fraction = (float)(bits & 0x7fffff) * (1.0F / 0x800000);
    return ((float)(int)((bits >> 23) - 127) + fraction * (1.346F - 0.346F * fraction)) * 0.693F;
}

/* The flags, the last position and the first group of a coded block. */
#define C266_BLOCK_BITS 6.0F

/* In bits for each sample: an error up to this is hardly worth coding. */
#define C266_FREE_ERROR 0.8F

/* What it costs, in bits, to leave an error or to code it as one block, whichever is less. Each doubling of a large
 * error takes a constant number of bits. */
static inline float c266_error_cost(float error, C266Rect block)
{
    float free = C266_FREE_ERROR * (float)(block.width * block.height);

    return error <= C266_BLOCK_BITS ? error : MIN(error, C266_BLOCK_BITS + free * c266_quick_log(1 + error / free));
}

/* Whether the slopes move a corner by enough to be worth affine prediction. */
static inline bool c266_is_steep(const C266Warp *warp, C266Rect area)
{
    return c266_warp_spread(warp, area.width, area.height) > 1.8F;
}
