/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shares a frame's work and bits among its slices. */
#pragma once

#include "encoder/stream/rate.h"
#include "encoder/stream/task.h"

/* Of a frame's units other than slices. */
int c266_overhead_bits(const C266Task *task);
/* The fewest bytes that any frame can be held to. */
int c266_min_frame_size(const C266Config *config, const C266ParameterSets *sets);

/* Whether so little is to be done that more slices than one would only cost bytes. */
bool c266_is_light_work(const C266Task *task);
/* Sets up the pacer of each slice, and decides which slices stream. Returns the frame's expected bits. */
double c266_share_among_slices(C266Task *task, const C266Budget *budget);
