/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/blocks/runs.h"

static void reverse_line(uint8_t *to, const uint8_t *from, int length)
{
    for (int i = 0; i < length; i += 4) {
        uint32_t four;

        memcpy(&four, from + length - 4 - i, sizeof four);
        four = __builtin_bswap32(four);
        memcpy(to + i, &four, sizeof four);
    }
}

/* A line appears twice, once in each direction: as itself, and above the next one. */
void c266_scan_map(C266ScannedMap *map, const C266Palette *palette, int width, int height)
{
    int length = palette->transposed ? height : width, lines = palette->transposed ? width : height;

    for (int line = 0, at = 0; line < lines; line++, at += length) {
        uint8_t *forwards = line & 1 ? map->above + at + length : map->indices + at;
        uint8_t *backwards = line & 1 ? map->indices + at : map->above + at + length;

        if (palette->transposed) {
            for (int i = 0; i < length; i++)
                forwards[i] = backwards[length - 1 - i] = palette->indices[i * width + line];
            continue;
        }
        for (int i = 0; i < length; i += 4)
            memcpy(forwards + i, palette->indices + at + i, 4);
        reverse_line(backwards, palette->indices + at, length);
    }
    /* No index has these values, so every run stops at the end, and none copies into the first line. */
    memset(map->indices + width * height, C266_NO_INDEX, C266_RUN_WORD);
    memset(map->above + width * height, C266_NO_INDEX - 1, C266_RUN_WORD);
    memset(map->above, C266_NO_INDEX - 1, (size_t)length);
}

int c266_find_runs(const C266ScannedMap *map, int total, C266PaletteRun runs[C266_MAX_PALETTE_SAMPLES + 1])
{
    C266PaletteRun *run = runs;

    C266_ASSERT(map->indices[total] == C266_NO_INDEX);
    for (int at = 0, excluded = C266_NO_INDEX; at < total; run++) {
        int index = map->indices[at];
        int index_run = c266_index_run_length(map, at), above_run = c266_copy_run_length(map, at);
        bool copy_above = above_run >= index_run;

        *run = (C266PaletteRun){(uint16_t)at, (uint8_t)(index - (index > excluded)), copy_above};
        at += MAX(above_run, index_run);
        excluded = copy_above ? map->above[at] : index;
    }
    *run = (C266PaletteRun){.start = (uint16_t)total};
    return (int)(run - runs);
}
