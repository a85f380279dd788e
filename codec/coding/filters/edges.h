/* Finds the edges that deblocking works on, with their strengths and filter lengths. */
#pragma once

#include "coding/block_map.h"
#include "dsp/filters/filters.h"

/* Enters a CTU's edges of one direction in empty grids, for luma and chroma. with_border includes its left or upper
 * border. The luma samples must be as the filter will find them, since their level can change the thresholds. */
void c266_find_edges(C266EdgeGrid grids[2], const C266Ctu *ctu, bool horizontal, bool with_border);
