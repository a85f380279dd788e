/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The limits of the standard's levels. */
#pragma once

#include "base/common.h"

#define C266_LEVEL_UNLIMITED 255
#define C266_LEVEL_COUNT 15

/* Arrays are by general_tier_flag, and zero where the level has no high tier. */
typedef struct {
    uint8_t general_level_idc;
    int64_t max_luma_picture_size, max_luma_sample_rate;
    int max_slices;
    int32_t max_cpb_size[2], max_bitrate[2]; /* in units of the profile's CpbVclFactor */
    uint8_t min_compression[2];
} C266Level;

/* In rising order. */
extern const C266Level c266_levels[C266_LEVEL_COUNT];
