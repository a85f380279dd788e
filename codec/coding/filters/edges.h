/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the edges that deblocking works on, with their strengths and filter lengths. */
#pragma once

#include "coding/filters/thresholds.h"

typedef struct {
    C266EdgeGrid grids[2]; /* luma and chroma */
    C266Thresholds thresholds;
} C266Edges;

/* Enters a CTU's edges of one direction in the grids, which must be empty. with_border includes its left or upper
 * border. The luma samples must be as the filter will find them, since their level can change the thresholds. */
void c266_find_edges(C266Edges *edges, const C266Ctu *ctu, bool horizontal, bool with_border);
