/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Up-right diagonal scans, of the levels in a subblock and of the subblocks in a block. */
#pragma once

#include "base/common.h"

/* Row length of the grid in which a block's levels are kept while they are coded: 32 and a margin of zeros. */
#define C266_COEFF_CELL_STRIDE 36

typedef struct {
    uint8_t x, y;
    uint16_t cell; /* y * C266_COEFF_CELL_STRIDE + x */
} C266ScanStep;

extern const uint16_t c266_scan_starts[5][5];
extern const C266ScanStep c266_scan_steps[];
extern const uint8_t c266_scan_ranks[];

/* For shapes up to 8x8, and for 1x16 and 16x1. */
static inline const C266ScanStep *c266_diagonal_scan(int log2_width, int log2_height)
{
    return &c266_scan_steps[c266_scan_starts[log2_width][log2_height]];
}

/* The index of a position in that scan. */
static inline int c266_diagonal_rank(int log2_width, int log2_height, int x, int y)
{
    return c266_scan_ranks[c266_scan_starts[log2_width][log2_height] + (y << log2_width) + x];
}
