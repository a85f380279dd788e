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
    bool restless, sharpening;
    C266CtuOutcome outcome;
    int fresh_quality; /* of what is newly coded in this CTU */
    C266Cells pending; /* ink that is not coded yet */
    C266Survey survey;
    C266Layout layout;
    C266Shades shades;
};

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
