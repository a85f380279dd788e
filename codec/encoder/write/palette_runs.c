#include "encoder/write/palette_runs.h"

#define WORD ((int)sizeof(uint64_t))

/* The indices in the order of the scan, and for each the one in the line before. A word can be read anywhere. */
typedef struct {
    uint8_t indices[C266_MAX_PALETTE_SAMPLES + WORD];
    uint8_t above[C266_MAX_PALETTE_SAMPLES + 64 + WORD];
} ScannedMap;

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
static void scan_map(ScannedMap *map, const C266Palette *palette, int width, int height)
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
    memset(map->indices + width * height, 0xff, WORD);
    memset(map->above + width * height, 0xfe, WORD);
    memset(map->above, 0xfe, (size_t)length);
}

C266_INLINE uint64_t load_word(const uint8_t *bytes)
{
    uint64_t word;

    memcpy(&word, bytes, sizeof word);
    return GUINT64_FROM_LE(word);
}

/* b advances by step for each word: it is a second map, or one index repeated. */
C266_INLINE int common_length(const uint8_t *a, const uint8_t *b, int step)
{
    for (int length = 0;; length += WORD, b += step) {
        uint64_t difference = load_word(a + length) ^ load_word(b);

        if (difference)
            return length + __builtin_ctzll(difference) / 8;
    }
}

void c266_palette_find_runs(const C266Palette *palette, int width, int height,
                            C266PaletteRun runs[C266_MAX_PALETTE_SAMPLES + 1])
{
    int total = width * height, excluded = UINT8_MAX;
    ScannedMap map;

    scan_map(&map, palette, width, height);
    for (int at = 0; at < total; runs++) {
        int index = map.indices[at];
        uint64_t repeated = (uint64_t)index * UINT64_C(0x0101010101010101);
        int index_run = common_length(map.indices + at, (const uint8_t *)&repeated, 0);
        int above_run = common_length(map.indices + at, map.above + at, WORD);
        bool copy_above = above_run >= index_run;

        *runs = (C266PaletteRun){(uint16_t)at, (uint8_t)(index - (index > excluded)), copy_above};
        at += MAX(above_run, index_run);
        excluded = copy_above ? map.above[at] : index;
    }
    *runs = (C266PaletteRun){.start = (uint16_t)total};
}
