/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the intra coding of a node. */
#pragma once

#include "encoder/trial/trial.h"

typedef enum {
    C266_INTRA_GRAPHIC,      /* planar, DC, horizontal and vertical, with BDPCM and transform skip */
    C266_INTRA_PHOTOGRAPHIC, /* all angles, cross-component prediction, and sub-partitions at the highest effort */
} C266IntraFlavour;

/* Makes cu the best intra unit found for a node of any tree, leaves its reconstruction and returns its whole cost.
 * Once that cannot stay below limit, it may give up and return C266_COST_NEVER, with the node's samples undefined. */
C266Cost c266_search_intra(C266Trial *trial, const C266Node *node, C266IntraFlavour flavour, C266Cost limit,
                           C266Cu *cu);

struct C266ModeRanking;

/* The photographic flavour for a blank unit whose luma modes are ranked already. The error in its cost is estimated. */
C266Cost c266_code_ranked_intra(C266Trial *trial, const C266Node *node, const struct C266ModeRanking *ranking,
                                C266Cost limit, C266Cu *cu);
