/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Codes what a prediction misses. */
#pragma once

#include "encoder/trial/trial.h"

/* Ways to code a residual. Those that the frame's plan lacks are left out; lossless coding skips the transform. */
typedef enum {
    C266_TRY_TRANSFORM = 1 << 0,
    C266_TRY_TRANSFORM_SKIP = 1 << 1,
    C266_TRY_ACT = 1 << 2,         /* the colour transform, always, where the plan has it */
    C266_TRY_WITHOUT_ACT = 1 << 3, /* with C266_TRY_ACT: both */
    C266_TRY_JOINT_CHROMA = 1 << 4,
    C266_GUESS_LOSSLESS_BITS = 1 << 5, /* instead of counting them, except at the highest effort */
    C266_GUESS_TRANSFORM = 1 << 6,     /* with both codings: only the one that gathers the error in fewer values */
} C266ResidualOption;

/* For an inter or block copy unit from the signaller: predicts it, gives it a residual if one pays, leaves its
 * reconstruction and returns its whole cost. options are C266ResidualOption bits; with none, it only predicts. */
C266Cost c266_code_residual(C266Trial *trial, const C266Node *node, C266Cu *cu, unsigned options);
