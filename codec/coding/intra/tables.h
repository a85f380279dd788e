/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The standard's tables for intra prediction. */
#pragma once

#include "base/common.h"

extern const uint8_t c266_mode_for_422[67];

/* intraPredAngle and invAngle, by a mode's distance from horizontal or vertical. */
extern const int16_t c266_intra_angles[32];
extern const int16_t c266_intra_inverse_angles[32];

/* fC and fG, by position in 1/32 samples. */
extern const int16_t c266_intra_cubic_filter[32][4];
extern const int16_t c266_intra_gaussian_filter[32][4];

/* mWeight less its offset of 32, for each mipSizeId and mode, as [pair of inputs][output][input of the pair].
 * The largest size has seven inputs, and here a column of zeros before them. */
extern const int8_t c266_mip_weights_small[16][2 * 16 * 2];
extern const int8_t c266_mip_weights_medium[8][4 * 16 * 2];
extern const int8_t c266_mip_weights_large[6][4 * 64 * 2];
