/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A trial at work on one small picture, with headers set by hand, and a decoder to check it against. */
#pragma once

#include "encoder/trial/trial.h"

#define STAGE_WIDTH 152
#define STAGE_HEIGHT 104
#define STAGE_REFS 3

typedef struct {
    C266ChromaFormat chroma;
    int bit_depth;
    C266SliceType type;
    C266Effort effort;
    int qp;
    bool rgb, lossless;
} StageSetup;

typedef struct {
    C266Sps sps;
    C266Pps pps;
    C266PictureHeader ph;
    C266SliceHeader sh;
    C266CodedPicture current, refs[STAGE_REFS];
    C266BlockMap map;
    C266Slice slice;
    C266FramePlan plan;
    C266CtuPlan ctu_plan;
    C266SliceCoder coder;
    C266Trial *trial;
    GRand *rand;
} Stage;

/* All tools are on. The source and the references show the same smooth texture. */
Stage *stage_new(StageSetup setup);
void stage_free(Stage *stage);

/* The texture, as seen from this many quarter samples away. */
void stage_paint(C266Picture *picture, int quarters_x, int quarters_y);
/* Returns the CTU's root. */
C266Node stage_begin_ctu(Stage *stage, int index);

static inline int stage_ctu_count(const Stage *stage)
{
    return stage->map.ctu_columns * stage->map.ctu_rows;
}

static inline int stage_random(Stage *stage, int count)
{
    return g_rand_int_range(stage->rand, 0, count);
}

/* Ends the slice, decodes it, and asserts that the units and the samples are those of the encoder. */
void stage_assert_decodes(Stage *stage);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Stage, stage_free)
