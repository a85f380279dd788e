/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shares a frame's bits among its slices. */
#pragma once

#include "encoder/rate/allotment.h"

/* Of a frame's units other than slices. */
int c266_overhead_bits(const C266Config *config, int entry_bytes);
/* The most that a frame takes if each CTU is coded as cheaply as can be. */
int c266_least_frame_bits(const C266Config *config, int entry_bytes);

/* The same for all but its slices. */
int c266_fixed_bits(const C266RateFrame *frame);

/* Sets up the pacer of each slice. Returns the frame's expected bits. */
double c266_share_among_slices(const C266Config *config, C266Allotment *allotment);
