/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the cheapest syntax for a given motion or block vector. */
#pragma once

#include "encoder/trial/trial.h"

/* The candidate lists of one node, each built when it is first needed. It is valid while the trial's state is. */
typedef struct {
    const C266Trial *trial;
    const C266Node *node;
    C266Cu blank; /* the node's unit as c266_trial_prepare() gives it */
    int merge_count, block_vector_count;
    unsigned merge_pairs;
    uint64_t known_predictors;
    C266Motion merges[C266_MAX_MERGE_CANDIDATES];
    C266Mv block_vectors[C266_MAX_MERGE_CANDIDATES];
    C266Mv predictors[2 * C266_ENCODER_MAX_REFS + 1][3][2]; /* by reference or block copy, and by precision */
} C266Signaller;

void c266_signaller_init(C266Signaller *signaller, const C266Trial *trial, const C266Node *node);

/* The whole lists, of sps->max_num_merge_cand and sps->max_num_ibc_merge_cand entries. */
const C266Motion *c266_signaller_merges(C266Signaller *signaller);
const C266Mv *c266_signaller_block_vectors(C266Signaller *signaller);
/* Of the list, only the first entry is sure to be there. */
const C266Motion *c266_signaller_first_merge(C266Signaller *signaller);
/* The two predictors at quarter-sample precision. */
const C266Mv *c266_signaller_predictors(C266Signaller *signaller, int list, int ref_idx);

/* Each makes cu a whole unit without a residual, skipped if it is merged, and returns c266_cu_bits() of it.
 * The node must allow the mode. Vectors that are not in the merge list are multiples of a quarter sample. */
C266Bits c266_signal_motion(C266Signaller *signaller, const C266Motion *motion, C266Cu *cu);
C266Bits c266_signal_block_vector(C266Signaller *signaller, C266Mv vector, C266Cu *cu);

/* As c266_signal_motion() without the bits; the quickest way where the first merge candidate is likely to fit. */
void c266_express_motion(C266Signaller *signaller, const C266Motion *motion, C266Cu *cu);
/* The same for an entry of the merge list that has been asked for. */
void c266_express_merge(const C266Signaller *signaller, int index, C266Cu *cu);
