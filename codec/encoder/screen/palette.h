/* Codes a node in palette mode. */
#pragma once

#include "encoder/screen/colours.h"

/* Makes cu the unit, leaves its reconstruction and returns its cost; C266_COST_NEVER if the node is larger than 32x32
 * and has too many colours. shades is scratch memory. */
C266Cost c266_search_palette(C266Trial *trial, const C266MatchingDsp *dsp, C266Shades *shades, const C266Node *node,
                             C266Cu *cu);
