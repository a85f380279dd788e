/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The standard's interpolation filters. Their taps sum to 64. */
#pragma once

#include <stdint.h>

/* The regular and affine filters are each followed by their forms for references over 5/4 and 7/4 times as large. */
typedef enum {
    C266_FILTER_REGULAR = 0,
    C266_FILTER_AFFINE = 3,      /* the outer two taps are zero */
    C266_FILTER_HALF_SAMPLE = 6, /* regular, but smoother at the half-sample position */
    C266_FILTER_COUNT,
} C266LumaFilter;

/* By sixteenths of a sample, from three samples before the position. */
extern const int16_t c266_luma_filters[C266_FILTER_COUNT][16][8];
/* By the size of the reference and by thirty-seconds, from one sample before. */
extern const int16_t c266_chroma_filters[3][32][4];
