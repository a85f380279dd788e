/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds where the changed parts of a frame have been seen before, by hashing sources.
 *
 * For each frame, once its whole source is imported, and one frame at a time:
 *   c266_matcher_scan_row() for every CTU row, in any order and on any threads,
 *   then c266_matcher_begin_flow(), and if that is true the two passes that follow it, one after the other,
 *   then c266_matcher_finish(), and c266_matcher_scan_sharpened_row() where it is needed,
 *   then the two functions that index, which may run beside each other and beside the search.
 * Only sources are read, so a frame can be matched while earlier ones are still being coded. */
#pragma once

#include "base/cpu.h"
#include "encoder/input/texture.h"
#include "encoder/plan.h"

typedef struct C266Matcher C266Matcher;
/* What was found for one frame; it lives until the frame's slices are coded, and can then be used again. */
typedef struct C266Matches C266Matches;

C266Matcher *c266_matcher_new(const C266PictureFormat *format, C266Cpu cpu);
void c266_matcher_free(C266Matcher *matcher);

C266Matches *c266_matches_new(const C266PictureFormat *format);
void c266_matches_free(C266Matches *matches);

/* Returns at once for a row in which no CTU has changed. */
void c266_matcher_scan_row(const C266Matcher *matcher, const C266FramePlan *plan, int row, C266Matches *matches);
/* False if the exact matches leave too little for the next two to be worth their time. */
bool c266_matcher_begin_flow(C266Matcher *matcher, const C266FramePlan *plan, const C266Matches *matches);
void c266_matcher_shrink_row(C266Matcher *matcher, const C266FramePlan *plan, int row);
void c266_matcher_seek_flow_row(const C266Matcher *matcher, int row, C266Matches *matches);
void c266_matcher_finish(C266Matcher *matcher, const C266FramePlan *plan, const C266CtuLook *looks,
                         C266Matches *matches);

/* Finds leads for the CTUs that have been marked to sharpen since. */
void c266_matcher_scan_sharpened_row(const C266Matcher *matcher, const C266FramePlan *plan, int row,
                                     C266Matches *matches);

/* Makes the frame's content known to the next one. */
void c266_matcher_index_changes(C266Matcher *matcher, const C266FramePlan *plan, const C266Matches *matches);
/* The same for a reference that has come to stay, if there is a new one. */
void c266_matcher_index_kept(C266Matcher *matcher, const C266FramePlan *plan);
