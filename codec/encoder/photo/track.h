/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The search for content that has moved and been drawn anew. It predicts a CTU by a few motions only, and plans all
 * its units from those layers, by estimates. No unit is coded twice. */
#pragma once

#include "encoder/match/matches.h"
#include "encoder/trial/trial.h"

#define C266_MAX_TRACK_HINTS 1
#define C266_TRACK_DECLINED (-1)

typedef struct {
    const C266CtuFlow *flow;
    const C266Lead *leads;
    int lead_count;
    C266Motion hints[C266_MAX_TRACK_HINTS]; /* into older pictures */
    int hint_count;
    float worthy_share; /* of the cost of coding afresh: a plan that needs more is declined */
    /* Codes and commits a node that no motion predicts. */
    void (*code_afresh)(void *owner, const C266Node *node);
    void *owner;
} C266TrackQuery;

/* Codes and commits a node that lies within the picture, has sides of 8 or more and allows every mode.
 * Returns the luma samples that it has predicted by motion, or C266_TRACK_DECLINED with nothing coded. */
int c266_track(C266Trial *trial, const C266Node *node, const C266TrackQuery *query);
