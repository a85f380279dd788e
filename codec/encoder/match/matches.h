/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the matcher hands to the search. */
#pragma once

#include "encoder/match/anchors.h"
#include "encoder/match/cells.h"
#include "encoder/match/matcher.h"
#include "encoder/match/shift.h"
#include "encoder/warp.h"

#define C266_MAX_LEADS 96
#define C266_MAX_DOMINANT_SHIFTS 4
#define C266_MAX_WARPS 5
/* With less detail than this, a thumbnail of a CTU is flat. */
#define C266_MIN_FLOW_DETAIL 160
/* Film that is slower than the screen repeats a frame, so one still frame does not yet say that it has stopped. */
#define C266_FRAMES_BEFORE_SHARPENING 2

/* The content around a position was also seen at a shift. */
typedef struct {
    C266Shift shift;
    uint8_t x, y; /* from the CTU's corner */
} C266Lead;

/* Where a CTU that was drawn anew lay in the newest reference, to within a sample or two. */
typedef struct {
    C266Point vector;
    const C266Warp *warp;    /* the one of the frame's that fits, if any */
    uint16_t misfit, detail; /* in the thumbnails: against that place, and against itself one step away */
    uint16_t votes;          /* that the warp got */
    bool sought, found, moved;
    bool glides;  /* it has moved, and no exact shift accounts for that */
    bool telling; /* it has detail in both directions, so that the vector is no guess */
} C266CtuFlow;

typedef struct {
    bool changed;      /* since the newest reference */
    bool whole;        /* all of it is found at shift */
    bool restless;     /* it keeps changing to content never seen, as video does */
    bool novel;        /* most of what changed was not found */
    bool familiar;     /* most of it was */
    bool was_restless; /* and has just been still for long enough to be sharpened */
    bool has_anchors;  /* they are not sought where a known shift holds */
    bool to_sharpen;   /* set by the caller: it is to be made sharper, though it may be found whole or unchanged */
    uint8_t still_frames;
    C266Shift shift; /* if not whole, the one that holds most widely */
    int votes;       /* for that shift */
    int lead_count;
    float load;    /* if it will soon be replaced, a guess at its work, as C266Meter counts; else 0 */
    float novelty; /* the share of it that changed and was not found anywhere */
    C266Cells changed_cells;
    C266CtuFlow flow;
} C266CtuMatches;

struct C266Matches {
    int columns, rows;
    C266CtuMatches *ctus;
    C266Lead (*leads)[C266_MAX_LEADS];
    C266CtuAnchors *anchors;
    /* Scrolls and drags, the largest first. */
    C266Shift dominant[C266_MAX_DOMINANT_SHIFTS];
    int dominant_votes[C266_MAX_DOMINANT_SHIFTS];
    int dominant_count;
    C266Warp warps[C266_MAX_WARPS];
    int warp_votes[C266_MAX_WARPS];
    int warp_count;
    float load; /* of all CTUs */
    /* Where the CTUs that follow one of them are found better, if that is an older reference. */
    const C266Warp *phase_warp;
    C266Motion phase_hint;
    bool phase_is_sharp; /* the frames to come will predict those CTUs from this one */
    unsigned phase_refs; /* a bit for each reference that is worth keeping for its phase */
};

static inline C266Point c266_ctu_centre(int column, int row)
{
    return (C266Point){((float)column + 0.5F) * C266_ENCODER_CTU, ((float)row + 0.5F) * C266_ENCODER_CTU};
}
