/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Inverse luma mapping, deblocking, SAO and ALF of one picture: in place, one CTU row after the other. */
#pragma once

#include "base/cpu.h"
#include "coding/block_map.h"

/* Serves one picture at a time, of any format. Calls may come from any thread, but not from two at once. */
typedef struct C266LoopFilters C266LoopFilters;

C266LoopFilters *c266_loop_filters_new(C266Cpu cpu);
void c266_loop_filters_free(C266LoopFilters *filters);

/* If this is false for all slices of a picture, its rows are final once reconstructed and need no call below. */
bool c266_slice_is_filtered(const C266Slice *slice);

void c266_loop_filters_start(C266LoopFilters *filters, C266Frame *frame, const C266BlockMap *map);

/* Call it for every CTU row in order, once that row is reconstructed (or lost) in all its columns.
 * It reads the CTUs, units and subblock motion of this row and the one above.
 *
 * The next row is predicted from this row's last line, unfiltered. So either the next row is reconstructed already
 * (next_row_done), or its reconstruction rests during the call, which then leaves that line as it found it.
 * The second way has less lag and finds the samples still in the cache. Rows further down are never touched.
 *
 * Returns how many luma rows are final, with their chroma and stamps: all but the last four, or the whole picture. */
int c266_loop_filters_run_row(C266LoopFilters *filters, int row, bool next_row_done);

/* An optional head start for a row that is reconstructed from left to right and will be run without next_row_done:
 * call it after each CTU. It filters the CTUs that prediction is done with, while they are still in the cache. */
void c266_loop_filters_follow(C266LoopFilters *filters, const C266Ctu *ctu);
