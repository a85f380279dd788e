/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The workbench on which a CTU is put together: its units so far, the state they lead to, and what choices cost.
 *
 * A unit is built in the caller's own C266Cu, from c266_trial_prepare() on, with its reconstruction in place in the
 * frame. c266_trial_commit() then makes it part of the CTU. A contest compares ways to code one node. */
#pragma once

#include "base/arena.h"
#include "coding/blocks/palette.h"
#include "coding/motion/candidates.h"
#include "coding/residual/reconstruct.h"
#include "dsp/analysis/analysis.h"
#include "dsp/flow/flow.h"
#include "encoder/plan.h"
#include "encoder/write/prices.h"
#include "encoder/write/writer.h"

/* Weighted squared error plus lambda times bits, in 1/256 of a squared luma step. */
typedef int64_t C266Cost;
/* Worse than any real cost. A few can be added up. */
#define C266_COST_NEVER (INT64_MAX / 16)

#define C266_MAX_CTU_UNITS 384
#define C266_MAX_CTU_SPLITS 512

/* Work counts about the nanoseconds that it takes a server core of 2021. */
typedef struct {
    float load;                 /* of the slice's CTUs so far: a guess at their work without haste */
    float work, unhurried_work; /* what they took, and would have taken */
} C266Meter;

#define C266_MAX_HASTE 4

/* What one CTU of a slice leaves for the next. All zero is valid. A copy made between CTUs is a mark to rewind to. */
typedef struct {
    C266SliceWriter writer;
    C266Arena records; /* the slice's units, without their levels and palettes; they last until it begins again */
    C266MotionHistory history;
    C266PalettePredictor palette_predictor;
    C266Meter meter; /* not rewound: what is taken back was done all the same */
} C266SliceCoder;

void c266_slice_coder_begin(C266SliceCoder *coder, const C266Slice *slice);
void c266_slice_coder_rewind(C266SliceCoder *coder, const C266SliceCoder *mark);
void c266_slice_coder_clear(C266SliceCoder *coder);

/* How far the CTU has come. What it points to never changes, so a copy keeps it. */
typedef struct {
    const C266MotionHistory *history;
    const C266PalettePredictor *palette_predictor;
    int cu_count, split_count;
} C266TrialState;

/* One for each thread. */
typedef struct C266Trial {
    const C266FramePlan *plan;
    const C266CtuPlan *ctu_plan;
    const C266Slice *slice;
    C266SliceCoder *coder;
    const C266Contexts *contexts;
    C266Ctu *ctu;
    const C266Picture *source;
    C266Picture *picture; /* the reconstruction */

    bool lossless; /* this CTU is */
    int qp;
    C266Cost lambda;     /* of one bit */
    int rough_lambda;    /* of one bit, in 1/256 of a step: for sums of magnitudes */
    C266Cost weights[3]; /* of a squared step in each plane; in lossless coding, more than any bits */

    C266TrialState state;
    C266Arena scratch; /* for levels, palettes and anything else that is needed until the CTU is written */
    bool map_stale;    /* the block map may hold units that were given up */
    int open_contests;
    int work;  /* done for this CTU so far */
    int haste; /* up to C266_MAX_HASTE: how much less to try than the effort would */
    C266Cu *cus[C266_MAX_CTU_UNITS];
    uint8_t splits[C266_MAX_CTU_SPLITS];

    C266Reconstructor *reconstructor;
    struct C266Workspace *workspace;
    C266AnalysisDsp dsp;
    C266FlowDsp flow_dsp;
} C266Trial;

C266Trial *c266_trial_new(int bit_depth, C266Cpu cpu);
void c266_trial_free(C266Trial *trial);

/* Starts, or starts again, the next CTU of the coder's slice at the plan's quantiser. The plans are not copied. */
void c266_trial_begin_ctu(C266Trial *trial, C266SliceCoder *coder, const C266FramePlan *plan,
                          const C266CtuPlan *ctu_plan, int column, int row);
/* Before the CTU's first unit. Also sets lambda, which may be changed at any time. */
void c266_trial_set_qp(C266Trial *trial, int qp);
/* Links the units to the CTU, writes it and moves the coder on. */
void c266_trial_write_ctu(C266Trial *trial);

/* Resets a unit to the next one of the CTU, at this node. */
void c266_trial_prepare(const C266Trial *trial, const C266Node *node, C266Cu *cu);
/* Appends a copy of the unit as a leaf of the tree, and updates the block map, the history and the predictor. */
const C266Cu *c266_trial_commit(C266Trial *trial, const C266Cu *cu);
/* Appends a split, also one that the picture's edge forces. The children must follow. */
void c266_trial_split(C266Trial *trial, const C266Node *node, C266Split split);

static inline C266Cost c266_bits_cost(const C266Trial *trial, C266Bits bits)
{
    return trial->lambda * bits >> C266_BIT_SHIFT;
}

/* The cost of a unit never includes this for C266_SPLIT_NONE. */
static inline C266Cost c266_split_cost(const C266Trial *trial, const C266Node *node, C266Split split)
{
    return c266_bits_cost(trial, c266_split_bits(trial->contexts, trial->ctu, node, split));
}

static inline C266Bits c266_cu_bits(const C266Trial *trial, const C266Node *node, const C266Cu *cu)
{
    return c266_unit_bits(trial->contexts, node, cu, trial->state.palette_predictor->size);
}

/* In the greatest haste, a CTU is searched as at the lowest effort. */
static inline C266Effort c266_trial_effort(const C266Trial *trial)
{
    return trial->haste == C266_MAX_HASTE ? C266_EFFORT_ULTRAFAST : trial->plan->effort;
}

static inline C266Rect c266_node_area(const C266Node *node)
{
    return (C266Rect){node->x, node->y, node->width, node->height};
}

/* Of the reconstruction, in the planes of the node's tree. */
C266Cost c266_distortion(const C266Trial *trial, const C266Node *node);
/* The same if the node were copied from dx, dy luma samples away in a picture, where it must lie wholly inside.
 * Subsampled chroma is taken from the nearest whole position. */
C266Cost c266_copy_distortion(const C266Trial *trial, const C266Node *node, const C266Picture *from, int dx, int dy);

/* Whether the CTU's plan lets a node predict by this motion. */
bool c266_motion_in_reach(const C266Trial *trial, const C266Node *node, const C266Motion *motion);

/* The reconstruction of a node, kept in scratch memory. */
const uint8_t *c266_trial_save_samples(C266Trial *trial, const C266Node *node);
void c266_trial_restore_samples(C266Trial *trial, const C266Node *node, const uint8_t *saved);
