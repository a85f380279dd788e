/* Chooses the inter coding of a photographic node, without touching the picture. */
#pragma once

#include "encoder/trial/workspace.h"

typedef struct {
    const C266Motion *hints;
    int hint_count;
    const C266Motion *around; /* that of a larger node which holds this one, or NULL */
    /* The choice's prediction is left in the first. The three may change places. */
    C266Prediction **buffers;
} C266InterQuery;

typedef struct {
    C266Cu cu;
    C266Cost cost, error; /* the cost is C266_COST_NEVER if no reference is within reach */
    C266RoughCost rough;  /* of the best luma prediction */
    bool conclusive;      /* a skipped unit that nothing else is likely to beat */
} C266InterChoice;

void c266_search_inter(C266Trial *trial, const C266Node *node, const C266InterQuery *query, C266InterChoice *choice);

/* Puts a choice's reconstruction in the picture. */
void c266_realise_inter(C266Trial *trial, const C266Node *node, const C266Cu *cu, const C266Prediction *prediction);
