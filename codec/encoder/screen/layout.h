/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans the splits of a CTU from its survey: the tree of copied, flat and new blocks that should cost least. */
#pragma once

#include "dsp/matching/tiling.h"
#include "encoder/screen/survey.h"

/* Backgrounds that count as options of their own, after the survey's. */
#define C266_MAX_FILLS (C266_TILING_OPTIONS - C266_MAX_OPTIONS)

typedef struct {
    const C266Survey *survey;
    C266Cells fills[C266_MAX_FILLS];
    C266Tiling tiling;
} C266Layout;

/* A coarse layout has few splits: for film, whose cells match by chance, and for sharpening. */
void c266_layout_plan(C266Layout *layout, const C266Survey *survey, bool coarse);

/* These are for nodes within the picture. */
C266Split c266_layout_split(const C266Layout *layout, const C266Node *node);
/* A bit for each of the survey's options that holds in all of the node. */
uint64_t c266_layout_options(const C266Layout *layout, const C266Node *node);
/* Whether all its luma is one of the backgrounds. */
bool c266_layout_is_flat(const C266Layout *layout, const C266Node *node);
