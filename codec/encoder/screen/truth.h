/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds false glyphs: sharp shapes that a prediction has brought in, and that the source does not have.
 * By its squared error a 6 is a good 8, and a coarse quantiser leaves it at that. People read the difference. */
#pragma once

#include "encoder/trial/trial.h"

typedef enum {
    C266_TRUE_ENOUGH, /* right, or visibly blurred */
    C266_LOST_STROKE, /* amid strokes that are right */
    C266_FALSE_COPY,  /* other shapes were copied, and are still sharp */
} C266Truth;

/* Whether a unit is a false copy. Its reconstruction must be in place. */
bool c266_unit_shows_false_glyph(const C266Trial *trial, const C266Cu *cu);
/* The worst that holds for the units in the trial. */
C266Truth c266_ctu_truth(const C266Trial *trial);
