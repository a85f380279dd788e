/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The state that the parts of the CTU search share. */
#pragma once

#include "encoder/screen/colours.h"
#include "encoder/screen/layout.h"
#include "encoder/screen/search.h"
#include "encoder/screen/tuning.h"
#include "encoder/trial/signaller.h"

struct C266Search {
    C266MatchingDsp dsp;
    C266Trial *trial;
    const C266ScreenTuning *tuning;
    const C266Matches *matches;
    int address; /* of the CTU */
    C266Rect area;
    const C266CtuMatches *found;
    bool restless, sharpening;
    bool tracking,
        surveyed; /* new blocks come from the tracker, which has tried motion; the survey waits for the first */
    C266CtuOutcome outcome;
    int fresh_quality; /* of what is newly coded in this CTU */
    C266Cells pending; /* ink that is not coded yet */
    C266Survey survey;
    C266Layout layout;
    C266Shades shades;
};

static inline C266Rect c266_ctu_cells(const C266Search *search)
{
    return (C266Rect){0, 0, search->area.width / 4, search->area.height / 4};
}

/* whole.c */

typedef void (*C266UnitCoder)(C266Search *search, const C266Node *node, C266Shift shift);

/* Calls code for the node, or for the fewest that tile its part of the picture. */
void c266_code_undivided(C266Search *search, const C266Node *node, C266UnitCoder code, C266Shift shift);
bool c266_shift_in_reach(const C266Search *search, C266Rect area, C266Shift shift);
/* These two leave the samples to the backlog. */
void c266_keep_ctu(C266Search *search, const C266Node *root, int ref);
void c266_move_ctu(C266Search *search, const C266Node *root, C266Shift shift);
void c266_code_cheapest(C266Search *search, const C266Node *root);

/* moving.c */

/* From the quantiser of still content. Before the CTU's first unit. */
void c266_shift_quantiser(C266Search *search, int offset);
int c266_restless_offset(const C266FramePlan *plan);

/* False, with nothing coded, if the CTU turns out not to glide. */
bool c266_code_gliding(C266Search *search, const C266Node *root);

/* mosaic.c */

void c266_code_mosaic(C266Search *search, const C266Node *root);

/* copy.c */

/* Whether the standard and the CTU's plan let a node be predicted at a shift. */
bool c266_shift_usable(const C266Search *search, const C266Signaller *signaller, C266Shift shift);
/* Makes cu the unit without a residual, and returns its bits. */
C266Bits c266_signal_shift(C266Signaller *signaller, C266Shift shift, C266Cu *cu);
/* The first shift from the node's merge lists at which the source is the same. */
bool c266_find_merged_shift(const C266Search *search, C266Signaller *signaller, C266Shift *shift);
/* The best of a set of the survey's options. */
bool c266_choose_option(const C266Search *search, C266Signaller *signaller, uint64_t options, C266Shift *shift);
/* Codes a node as a plain copy, whose samples may be in place already. */
void c266_code_copy(C266Search *search, C266Signaller *signaller, C266Shift shift, bool in_place);

/* novel.c */

/* Codes a node within the picture that no shift matches exactly. near is a shift that almost does, or NULL. */
void c266_code_novel(C266Search *search, const C266Node *node, const C266Shift *near);
/* Codes a node whose luma is flat. */
void c266_code_flat(C266Search *search, const C266Node *node, const C266Shift *copy);
/* Planar prediction and nothing else, which fills a node with its surroundings. */
void c266_make_blank(C266Trial *trial, const C266Node *node, C266Cu *cu);
/* The node may cross the picture's edge. */
C266Cost c266_code_photographic(C266Search *search, const C266Node *node);
bool c266_is_photographic(const C266Search *search, C266Rect cells);
