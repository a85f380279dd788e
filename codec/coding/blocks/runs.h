/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A palette unit's index map in the order of its scan, and the runs that it is cut into. */
#pragma once

#include "coding/blocks/palette.h"

#define C266_MAX_PALETTE_SAMPLES (64 * 64)
#define C266_RUN_WORD ((int)sizeof(uint64_t))
#define C266_NO_INDEX 0xff

/* The indices, and for each the one in the line before. A word can be read anywhere, also before the indices. */
typedef struct {
    uint8_t above[C266_MAX_PALETTE_SAMPLES + 64 + C266_RUN_WORD];
    uint8_t indices[C266_MAX_PALETTE_SAMPLES + C266_RUN_WORD];
} C266ScannedMap;

typedef struct {
    uint16_t start; /* in the traverse scan */
    uint8_t index;  /* palette_idx_idc, which leaves out the index that would have continued the run before */
    bool copy_above;
} C266PaletteRun;

void c266_scan_map(C266ScannedMap *map, const C266Palette *palette, int width, int height);

/* Takes the longer kind of run at each step, and returns their number. The index at total must be C266_NO_INDEX.
 * The run after the last starts there. */
int c266_find_runs(const C266ScannedMap *map, int total, C266PaletteRun runs[C266_MAX_PALETTE_SAMPLES + 1]);

/* The first byte is the lowest. */
C266_INLINE uint64_t c266_load_word(const uint8_t *bytes)
{
    uint64_t word;

    memcpy(&word, bytes, sizeof word);
    return GUINT64_FROM_LE(word);
}

C266_INLINE uint64_t c266_repeated_index(int index)
{
    return (uint64_t)index * UINT64_C(0x0101010101010101);
}

C266_INLINE void c266_copy_word_reversed(uint8_t *to, const uint8_t *from)
{
    uint64_t bytes;

    memcpy(&bytes, from, sizeof bytes);
    bytes = __builtin_bswap64(bytes);
    memcpy(to, &bytes, sizeof bytes);
}

/* b advances by step for each word: it is a second map, or one index repeated. */
C266_INLINE int c266_common_length(const uint8_t *a, const uint8_t *b, int step)
{
    for (int length = 0;; length += C266_RUN_WORD, b += step) {
        uint64_t difference = c266_load_word(a + length) ^ c266_load_word(b);

        if (difference)
            return length + __builtin_ctzll(difference) / 8;
    }
}

C266_INLINE int c266_index_run_length(const C266ScannedMap *map, int start)
{
    uint64_t repeated = c266_repeated_index(map->indices[start]);

    return c266_common_length(map->indices + start, (const uint8_t *)&repeated, 0);
}

C266_INLINE int c266_copy_run_length(const C266ScannedMap *map, int start)
{
    return c266_common_length(map->indices + start, map->above + start, C266_RUN_WORD);
}
