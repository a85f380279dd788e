/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* shared-weights: a weight table of a B slice in which the two lists share entries. */
#pragma once

#include "syntax/headers/parse.h"

#define C266_MAX_COMMON (2 * C266_MAX_WEIGHTS)

/* The pictures of both lists, numbered in the order in which a walk that alternates between the lists meets them. */
typedef struct {
    int count;
    uint8_t index[2][C266_MAX_WEIGHTS]; /* by list and position */
} C266CommonPictures;

/* counts are the positions of each list that have weights. */
C266CommonPictures c266_common_pictures(const C266RefList lists[2], const int counts[2]);

/* The part of pred_weight_table() that follows the denominators, which the table holds along with both counts. */
void c266_parse_shared_weights(C266WeightTable *table, C266BitReader *reader, const C266RefList lists[2],
                               bool has_chroma);
