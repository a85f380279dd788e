/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Looks up the anchors of one row of CTUs. */
#pragma once

#include "encoder/match/matches.h"

/* What is known of earlier frames. Read-only while rows are scanned. */
typedef struct {
    C266MatchingDsp dsp;
    C266AnchorIndex recent; /* follows every change, so it describes the newest reference */
    C266AnchorIndex kept;   /* describes the older references */
    C266Shift last_dominant;
    bool *glided; /* for each CTU, in the last frame that changed it, unless it has come to rest since */
} C266Memory;

/* The smallest window of anchor hashes that a frame uses. */
static inline int c266_first_window(const C266FramePlan *plan)
{
    return plan->tools & C266_USE_GLYPH_MATCHES ? C266_WINDOW_GLYPH : C266_WINDOW_SYLLABLE;
}

void c266_scan_row(const C266Memory *memory, const C266FramePlan *plan, int row, C266Matches *matches);
void c266_scan_sharpened_row(const C266Memory *memory, const C266FramePlan *plan, int row, C266Matches *matches);
