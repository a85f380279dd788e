/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Codes a node in palette mode. */
#pragma once

#include "encoder/screen/colours.h"

/* Makes cu the unit and leaves its reconstruction; false if the node is larger than 32x32 and has too many colours.
 * shades is scratch memory. */
bool c266_make_palette_unit(C266Trial *trial, const C266MatchingDsp *dsp, C266Shades *shades, const C266Node *node,
                            C266Cu *cu);
