/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Narrows the intra modes of a unit down to a few, by rough costs. Large units are judged by their first block. */
#pragma once

#include "encoder/trial/workspace.h"

#define C266_MAX_RANKED_MODES 4

/* The cheapest first. */
typedef struct C266ModeRanking {
    int count, wanted;
    uint8_t modes[C266_MAX_RANKED_MODES];
    C266RoughCost costs[C266_MAX_RANKED_MODES];
} C266ModeRanking;

/* Among all modes. The ranking is empty if planar and the angle of the texture cost more than limit. */
C266ModeRanking c266_rank_luma_modes(C266Trial *trial, const C266Cu *cu, C266RoughCost limit);
/* Among the most probable modes and those near the unit's own. */
C266ModeRanking c266_rank_nearby_modes(C266Trial *trial, const C266Cu *cu);
/* Among planar, DC, horizontal and vertical. */
C266ModeRanking c266_rank_plain_modes(C266Trial *trial, const C266Cu *cu);
/* Ranks values of intra_chroma_pred_mode and cross-component modes. The unit's luma must be reconstructed. */
C266ModeRanking c266_rank_chroma_choices(C266Trial *trial, const C266Cu *cu);
void c266_set_chroma_choice(const C266Trial *trial, C266Cu *cu, int choice);

/* The direction in which the source of a unit's first plane changes least. */
C266Direction c266_smoothest_direction(const C266Trial *trial, const C266Node *node);
