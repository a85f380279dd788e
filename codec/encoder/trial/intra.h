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

/* The photographic flavour against a rival prediction: it also gives up if its first guesses have a rough cost above
 * rough_limit. The error in the cost is an estimate. */
C266Cost c266_challenge_with_intra(C266Trial *trial, const C266Node *node, int rough_limit, C266Cost limit, C266Cu *cu);
