/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The motions of one node compete by their rough cost; now and then the leader is weighed in full. */
#pragma once

#include "encoder/photo/inter.h"
#include "encoder/trial/signaller.h"

typedef struct {
    C266Trial *trial;
    const C266Node *node;
    const C266InterQuery *query;
    const C266Tuning *tuning;
    C266InterChoice *choice;
    C266Samples source;
    C266Measure measure;
    const C266TriedMotion *leader, *weighed;
    C266Signaller signaller;
} C266Race;

void c266_race_begin(C266Race *race, C266Trial *trial, const C266Node *node, const C266InterQuery *query,
                     C266InterChoice *choice);

/* Each returns the rough cost of what it enters, which takes the lead if that is the lowest so far. */
C266RoughCost c266_race_enter_merge(C266Race *race, int index);
C266RoughCost c266_race_enter(C266Race *race, const C266Motion *motion);
C266RoughCost c266_race_enter_affine(C266Race *race, C266Cu *cu, C266Bits bits);

/* Whether a motion of list 0 has been entered that is nowhere further than this from the warp. */
bool c266_race_has_near(const C266Race *race, int ref_idx, const C266Warp *warp, float distance);

/* Makes the leader the choice, if it is better in full too. */
void c266_race_weigh_leader(C266Race *race);

/* Whether the leader's rough cost is below so many bits for 256 samples. */
static inline bool c266_race_is_below(const C266Race *race, int measure)
{
    return race->choice->rough < c266_rough_bits_cost(race->trial, measure * race->node->width * race->node->height);
}
