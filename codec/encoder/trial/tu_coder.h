/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns the difference between source and prediction into the levels of a transform unit. */
#pragma once

#include "encoder/trial/residual.h"
#include "encoder/trial/workspace.h"

/* The prediction of a unit: where its top left sample is in each plane. */
typedef struct {
    C266Samples planes[3];
} C266Predicted;

/* Errors are worked out from the coefficients, so they are near those of the reconstruction, but not equal. */
typedef struct {
    C266Cost uncoded_error, error;
    C266Bits bits; /* what c266_unit_header_bits() leaves out */
} C266ResidualOutcome;

static inline void c266_add_outcome(C266ResidualOutcome *total, C266ResidualOutcome part)
{
    total->uncoded_error += part.uncoded_error;
    total->error += part.error;
    total->bits += part.bits;
}

static inline C266Cost c266_outcome_cost(const C266Trial *trial, C266ResidualOutcome outcome)
{
    return outcome.error + c266_bits_cost(trial, outcome.bits);
}

static inline bool c266_tu_is_coded(const C266Tu *tu)
{
    return tu->blocks[0].coded | tu->blocks[1].coded | tu->blocks[2].coded;
}

/* What remains of C266ResidualOption bits under the frame's plan, for a unit in this tree. */
unsigned c266_usable_options(const C266Trial *trial, C266TreeType tree, unsigned options);

/* Gives a unit uncoded transform units, in scratch memory. */
void c266_give_tus(C266Trial *trial, C266Cu *cu);
C266Predicted c266_predicted_in_place(const C266Trial *trial, const C266Cu *cu);

/* Codes the luma, the chroma or both; with cu->act, both. Blocks that would not pay stay uncoded, and so may
 * those that would take the cost to the limit. */
C266ResidualOutcome c266_code_tu(C266Trial *trial, const C266Cu *cu, C266Tu *tu, C266PlaneRange planes,
                                 const C266Predicted *predicted, unsigned options, C266Cost limit);
/* Adds the residual of the same planes to the picture. */
void c266_add_tu(C266Trial *trial, const C266Cu *cu, const C266Tu *tu, C266PlaneRange planes);

/* What a whole unit comes to. */
typedef struct {
    C266Cost cost, error;
    bool has_residual;
} C266Weighing;

#define C266_PHOTOGRAPHIC_RESIDUAL \
    (C266_TRY_TRANSFORM | C266_TRY_ACT | C266_TRY_JOINT_CHROMA | C266_GUESS_LOSSLESS_BITS)

/* Codes all of an inter or block copy unit from the signaller, or leaves it without a residual. */
C266Weighing c266_code_predicted(C266Trial *trial, const C266Node *node, C266Cu *cu, const C266Predicted *predicted,
                                 unsigned options);
