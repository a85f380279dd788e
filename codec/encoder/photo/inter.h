/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the inter coding of a photographic node, without touching the picture. */
#pragma once

#include "encoder/trial/tu_coder.h"
#include "encoder/warp.h"

#define C266_MAX_TRIED_MOTIONS 40

typedef struct {
    const C266Motion *hints;
    int hint_count;
    const C266Point *flow; /* a rough vector into the newest reference, or NULL */
    bool intra_only;
    bool sketch; /* weigh the luma by an estimate, and code no residual */
} C266InterQuery;

typedef struct {
    C266Motion motion;
    C266RoughCost measure;
    C266Samples luma;
} C266TriedMotion;

/* Its samples lie in the workspace's arena of predictions. */
typedef struct C266InterChoice {
    const struct C266InterChoice *outer; /* that of the nearest node around this one which has any */
    C266Cu cu;
    C266Predicted predicted;
    C266Weighing weighing; /* the cost stays C266_COST_NEVER if nothing is within reach */
    C266RoughCost rough;   /* of the best luma prediction */
    bool conclusive;       /* a skipped unit that nothing else is likely to beat */
    int tried_count;
    C266TriedMotion tried[C266_MAX_TRIED_MOTIONS];
} C266InterChoice;

static inline void c266_inter_choice_init(C266InterChoice *choice, const C266InterChoice *outer)
{
    choice->outer = outer;
    choice->weighing = (C266Weighing){.cost = C266_COST_NEVER};
    choice->rough = C266_ROUGH_NEVER;
    choice->conclusive = false;
    choice->tried_count = 0;
}

/* If the merge candidates have a rough cost above give_up, the choice is left at C266_COST_NEVER. */
void c266_search_inter(C266Trial *trial, const C266Node *node, const C266InterQuery *query, C266RoughCost give_up,
                       C266InterChoice *choice);

/* Puts the reconstruction of a choice that is no sketch in the picture. */
void c266_realise_inter(C266Trial *trial, const C266Node *node, const C266InterChoice *choice);
