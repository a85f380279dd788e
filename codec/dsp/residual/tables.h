/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The standard's transform matrices. */
#pragma once

#include "base/common.h"

typedef enum {
    C266_DCT2,
    C266_DST7,
    C266_DCT8,
} C266TransformType;

/* As [frequency][position]. Frequency k of a transform of N points is the start of row k * 32 / N. */
extern const int16_t c266_dct2_matrix[32][32];

/* By type and log2 of the size, as [pair of frequencies][position][frequency of the pair], the order in which a
 * multiply-add takes them. The pairs are (0, 2), (1, 3), (4, 6), (5, 7) and so on, which keeps the even and odd
 * halves of the DCT-II apart. Only the frequencies that can be coded are there; 32 bytes can be read anywhere. */
extern const int16_t *const c266_inverse_matrices[3][7];

/* lowFreqTransMatrix for each set and lfnst_idx - 1, as [pair of inputs][output][input of the pair]. */
extern const int8_t c266_lfnst_small[4][2][8 * 16 * 2];
extern const int8_t c266_lfnst_large[4][2][8 * 48 * 2];
