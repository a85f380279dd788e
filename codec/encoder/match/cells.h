/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets of the 4x4 cells of a CTU. */
#pragma once

#include "dsp/matching/matching.h"

#define C266_CELL_WORDS 4

typedef union {
    uint16_t bands[C266_BAND_CELLS];
    uint64_t words[C266_CELL_WORDS];
} C266Cells;

static inline unsigned c266_band_span(int first, int count)
{
    return ((1U << count) - 1) << first;
}

/* The cells of a band that lie wholly between two columns of samples, which count from its start. */
static inline unsigned c266_band_between(int left, int right)
{
    int first = c266_clip((left + 3) >> 2, 0, C266_BAND_CELLS);

    return c266_band_span(first, c266_clip(right >> 2, first, C266_BAND_CELLS) - first);
}

/* The area counts samples from the CTU's corner. */
static inline C266Cells c266_cells_of(C266Rect area)
{
    C266Cells cells = {{0}};

    for (int band = area.y / 4; band < (area.y + area.height) / 4; band++)
        cells.bands[band] = (uint16_t)c266_band_span(area.x / 4, area.width / 4);
    return cells;
}

static inline C266Cells c266_cells_and(C266Cells a, C266Cells b)
{
    for (int i = 0; i < C266_CELL_WORDS; i++)
        a.words[i] &= b.words[i];
    return a;
}

static inline C266Cells c266_cells_or(C266Cells a, C266Cells b)
{
    for (int i = 0; i < C266_CELL_WORDS; i++)
        a.words[i] |= b.words[i];
    return a;
}

static inline C266Cells c266_cells_without(C266Cells a, C266Cells b)
{
    for (int i = 0; i < C266_CELL_WORDS; i++)
        a.words[i] &= ~b.words[i];
    return a;
}

static inline bool c266_cells_empty(C266Cells cells)
{
    return !(cells.words[0] | cells.words[1] | cells.words[2] | cells.words[3]);
}

/* Counts in place: without a CPU-specific build, the compiler's own count is a call. */
static inline int c266_cells_count(C266Cells cells)
{
    uint64_t sums = 0;

    for (int i = 0; i < C266_CELL_WORDS; i++) {
        uint64_t word = cells.words[i] - (cells.words[i] >> 1 & 0x5555555555555555U);

        word = (word & 0x3333333333333333U) + (word >> 2 & 0x3333333333333333U);
        sums += (word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fU;
    }
    sums = (sums + (sums >> 8)) & 0x00ff00ff00ff00ffU;
    return (int)(sums * 0x0001000100010001U >> 48);
}

static inline bool c266_cells_hold(const C266Cells *cells, int column, int band)
{
    return cells->bands[band] >> column & 1;
}
