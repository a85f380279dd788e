/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds, roughly, where CTUs have come from that no hash finds, because they were drawn anew: moved by a fraction of a
 * sample, zoomed or turned.
 *
 * For each frame that c266_flow_begin() accepts: c266_flow_shrink_row() for every CTU row, then c266_flow_seek_row()
 * for every row, each in any order and on any threads, then c266_flow_finish(). */
#pragma once

#include "encoder/input/texture.h"
#include "encoder/match/matches.h"
#include "encoder/match/thumbnail.h"

typedef struct {
    C266FlowDsp dsp;
    C266Thumbnail thumbnails[2];    /* of the frame and of its newest reference; made when first needed */
    C266CtuFlow *earlier;           /* of each CTU, as it was last found */
    C266Warp warps[C266_MAX_WARPS]; /* those of the last frame */
    int warp_count;
} C266Flow;

/* One page of text looks much like another when shrunk, so a glide that few CTUs share may be none. */
#define C266_SURE_VOTES 60

bool c266_fits_surely(const C266CtuFlow *flow);
bool c266_glides_surely(const C266CtuFlow *flow);

void c266_flow_clear(C266Flow *flow);

/* Once the frame's rows are scanned. False if too little is left unexplained. */
bool c266_flow_begin(C266Flow *flow, const C266FramePlan *plan, const C266Matches *matches);
void c266_flow_shrink_row(C266Flow *flow, const C266FramePlan *plan, int row);
void c266_flow_seek_row(const C266Flow *flow, int row, C266Matches *matches);
void c266_flow_finish(C266Flow *flow, const C266CtuLook *looks, C266Matches *matches);
