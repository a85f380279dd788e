/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* shared-weights: a weight table of a B slice in which the two lists share entries. */
#pragma once

#include "syntax/headers/bit_writer.h"
#include "syntax/headers/parse.h"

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
/* Takes the common index if every picture has a single set of weights, and otherwise reuses what it can. */
void c266_put_shared_weights(C266BitWriter *bits, const C266WeightTable *table, const C266RefList lists[2],
                             bool has_chroma);

/* Whether an entry has weights other than the default ones, and the other list has the same. */
bool c266_weights_are_shared(const C266WeightTable *table, int list, int position);
