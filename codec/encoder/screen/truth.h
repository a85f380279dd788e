/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds false glyphs: sharp shapes that a prediction has brought in, and that the source does not have.
 * By its squared error a 6 is a good 8, and a coarse quantiser leaves it at that. People read the difference. */
#pragma once

#include "encoder/trial/trial.h"

/* The unit's reconstruction must be in place. */
bool c266_unit_shows_false_glyph(const C266Trial *trial, const C266Cu *cu);
/* The same for all the units that the trial holds. */
bool c266_ctu_shows_false_glyph(const C266Trial *trial);
