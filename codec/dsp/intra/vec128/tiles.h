/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A tile is the 8 samples of a block that one vector holds as words: one row of 8, or two of 4.
 * Its width, the span, is a constant wherever these helpers are inlined, so one loop serves blocks of any width. */
#pragma once

#include "dsp/vec128.h"

#define WITH_SPAN(width, kernel, ...) ((width) >= 8 ? kernel(8, __VA_ARGS__) : kernel(4, __VA_ARGS__))

/* Where the columns of tiles end; a constant for narrow blocks, so that their loops over x vanish. */
C266_INLINE ptrdiff_t tiled_width(int span, int width)
{
    return span < 8 ? span : width;
}

/* Words from a place of their own for each row. */
C266_INLINE Words gather_rows(int span, const void *first, const void *second)
{
    return span == 8 ? load_words(first) : load_halves(first, second);
}

/* The two tiles of a 4x4 block, from four words for each column. */
C266_INLINE void gather_columns(Words tiles[2], const void *a, const void *b, const void *c, const void *d)
{
    Words left = zip_low(load_half(a), load_half(b)), right = zip_low(load_half(c), load_half(d));

    tiles[0] = zip_low_pairs(left, right);
    tiles[1] = zip_high_pairs(left, right);
}

/* One word for each column of a tile. */
C266_INLINE Words by_column(int span, const uint16_t *words)
{
    return gather_rows(span, words, words);
}

/* One word for each row of a tile; the one after them is read too. */
C266_INLINE Words by_row(int span, const uint16_t *words)
{
    Words pair = (Words)(Ints){read_32(words)};

    return span == 8 ? SHUFFLE(pair, pair, 0, 0, 0, 0, 0, 0, 0, 0) : SHUFFLE(pair, pair, 0, 0, 0, 0, 1, 1, 1, 1);
}

/* The numbers of each lane's column and row within the tile. */
C266_INLINE Words lane_columns(int span)
{
    return span == 8 ? (Words){0, 1, 2, 3, 4, 5, 6, 7} : (Words){0, 1, 2, 3, 0, 1, 2, 3};
}

C266_INLINE Words lane_rows(int span)
{
    return span == 8 ? (Words){0} : (Words){0, 0, 0, 0, 1, 1, 1, 1};
}

/* The tile of samples at column x and row y. */
C266_INLINE Words load_tile(int span, const uint8_t *samples, ptrdiff_t stride, ptrdiff_t x, ptrdiff_t y)
{
    const uint8_t *from = samples + y * stride + x * (ptrdiff_t)sizeof(Sample);

    return span == 8 ? load_8_samples(from) : load_sample_halves(from, from + stride);
}

C266_INLINE void store_tile(int span, uint8_t *samples, ptrdiff_t stride, ptrdiff_t x, ptrdiff_t y, Words tile)
{
    uint8_t *to = samples + y * stride + x * (ptrdiff_t)sizeof(Sample);

    if (span == 8)
        store_samples(to, tile, 8);
    else
        store_sample_halves(to, to + stride, tile);
}
