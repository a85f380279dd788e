/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Describes a CTU cell by cell: its texture, and the shifts at which each cell can be copied. */
#pragma once

#include "encoder/input/texture.h"
#include "encoder/screen/sharpness.h"

#define C266_MAX_OPTIONS 60

/* A shift, and the cells whose source is the same there. */
typedef struct {
    C266Cells cells;
    C266Shift shift;
    int ink;     /* those of its cells that are not flat */
    float price; /* in bits, of naming it for the first time */
} C266Option;

typedef struct {
    const C266MatchingDsp *dsp;
    const C266Trial *trial;
    C266Rect area;

    C266Cells inside, ink;
    uint8_t flat_values[C266_BAND_CELLS][C266_BAND_CELLS];
    C266BandTexture bands[C266_BAND_CELLS];

    C266Sharpness sharpness;              /* that the options have */
    C266Option options[C266_MAX_OPTIONS]; /* the best value first, once ranked */
    int option_count;
    C266Cells found; /* by any of them */
} C266Survey;

/* Measures the texture of the trial's CTU, and leaves the options empty. */
void c266_survey_begin(C266Survey *survey, const C266MatchingDsp *dsp, const C266Trial *trial);
/* Compares the shifts that the matcher and the neighbours suggest, and ranks those that are of use. */
void c266_survey_find_options(C266Survey *survey, const C266Matches *matches);

/* The area counts cells from the CTU's corner. */
C266Texture c266_survey_texture(const C266Survey *survey, C266Rect cells);

/* The first luma column that block copy may read. */
static inline int c266_own_left(const C266Trial *trial)
{
    const C266TileAxis *tiles = &trial->slice->pps->tile_columns;

    return MAX(trial->ctu->column * C266_ENCODER_CTU - C266_OWN_REACH,
               tiles->bounds[tiles->of_ctu[trial->ctu->column]] * C266_ENCODER_CTU);
}

/* In cells from the CTU's corner. */
static inline C266Rect c266_node_cells(const C266Node *node)
{
    return (C266Rect){node->x % C266_ENCODER_CTU / 4, node->y % C266_ENCODER_CTU / 4, node->width / 4,
                      node->height / 4};
}

static inline C266Motion c266_shift_motion(C266Shift shift)
{
    return c266_uni_motion(0, MAX(shift.ref, 0), (C266Mv){shift.x * 16, shift.y * 16});
}

/* False unless the motion is a plain copy from an earlier picture. */
static inline bool c266_motion_shift(const C266FramePlan *plan, const C266Motion *motion, C266Shift *shift)
{
    *shift = (C266Shift){(int16_t)(motion->mv[0].x / 16), (int16_t)(motion->mv[0].y / 16), motion->ref_idx[0]};
    return motion->ref_idx[1] < 0 && !((motion->mv[0].x | motion->mv[0].y) & 15) && c266_is_plain_ref(plan, shift->ref);
}
