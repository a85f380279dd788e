/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Loads, stores and shuffles, for every target. Only load_aligned() asks for any alignment. */
#pragma once

#include "dsp/vec128/types.h"

typedef Words LooseWords __attribute__((aligned(1), may_alias));
typedef Words AliasedWords __attribute__((may_alias));

C266_INLINE Words load_words(const void *from)
{
    return *(const LooseWords *)from;
}

/* SSE folds only aligned loads into other instructions. */
C266_INLINE Words load_aligned(const void *from)
{
    return *(const AliasedWords *)from;
}

C266_INLINE Bytes load_bytes(const void *from)
{
    return (Bytes)load_words(from);
}

C266_INLINE void store_words(void *to, Words value)
{
    *(LooseWords *)to = value;
}

C266_INLINE void store_bytes(void *to, Bytes value)
{
    store_words(to, (Words)value);
}

C266_INLINE uint64_t read_64(const void *from)
{
    uint64_t value;

    memcpy(&value, from, sizeof value);
    return value;
}

C266_INLINE int32_t read_32(const void *from)
{
    int32_t value;

    memcpy(&value, from, sizeof value);
    return value;
}

/* Eight bytes, and zeros. */
C266_INLINE Words load_half(const void *from)
{
    return (Words)(Longs){read_64(from), 0};
}

C266_INLINE Words load_halves(const void *low, const void *high)
{
    return (Words)(Longs){read_64(low), read_64(high)};
}

/* Stores the first or the second eight bytes. */
C266_INLINE void store_half(void *to, Words value, int half)
{
    uint64_t part = ((Longs)value)[half];

    memcpy(to, &part, sizeof part);
}

C266_INLINE void store_quarter(void *to, Words value, int quarter)
{
    int32_t part = ((Ints)value)[quarter];

    memcpy(to, &part, sizeof part);
}

C266_INLINE Bytes all_bytes(int value)
{
    return (Bytes){0} + (uint8_t)value;
}

C266_INLINE Words all_words(int value)
{
    return (Words){0} + (int16_t)value;
}

C266_INLINE Ints all_ints(int value)
{
    return (Ints){value, value, value, value};
}

C266_INLINE Floats all_floats(float value)
{
    return (Floats){value, value, value, value};
}

C266_INLINE Words all_pairs(int first, int second)
{
    return (Words)all_ints((int)((uint16_t)first | (uint32_t)second << 16));
}

/* One of the four pairs of words, four times. The number must be a constant once this is inlined. */
C266_INLINE Words repeat_pair(Words words, int pair)
{
    Ints pairs = (Ints)words;

    return (Words)(pair == 0   ? SHUFFLE(pairs, pairs, 0, 0, 0, 0)
                   : pair == 1 ? SHUFFLE(pairs, pairs, 1, 1, 1, 1)
                   : pair == 2 ? SHUFFLE(pairs, pairs, 2, 2, 2, 2)
                               : SHUFFLE(pairs, pairs, 3, 3, 3, 3));
}

/* The eight words from a constant place on, of a followed by b. */
#define SLIDE(a, b, first) \
    SHUFFLE(a, b, first, (first) + 1, (first) + 2, (first) + 3, (first) + 4, (first) + 5, (first) + 6, (first) + 7)

/* These interleave the low or the high halves of two vectors: by bytes, by words, by pairs of words, or whole. */
C266_INLINE Words zip_low_bytes(Bytes a, Bytes b)
{
    return (Words)SHUFFLE(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

C266_INLINE Words zip_high_bytes(Bytes a, Bytes b)
{
    return (Words)SHUFFLE(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

C266_INLINE Words zip_low(Words a, Words b)
{
    return SHUFFLE(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

C266_INLINE Words zip_high(Words a, Words b)
{
    return SHUFFLE(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

C266_INLINE Words zip_low_pairs(Words a, Words b)
{
    return (Words)SHUFFLE((Ints)a, (Ints)b, 0, 4, 1, 5);
}

C266_INLINE Words zip_high_pairs(Words a, Words b)
{
    return (Words)SHUFFLE((Ints)a, (Ints)b, 2, 6, 3, 7);
}

C266_INLINE Words low_halves(Words a, Words b)
{
    return (Words)SHUFFLE((Longs)a, (Longs)b, 0, 2);
}

C266_INLINE Words high_halves(Words a, Words b)
{
    return (Words)SHUFFLE((Longs)a, (Longs)b, 1, 3);
}

C266_INLINE void transpose_8x8(Words rows[8])
{
    Words pairs[8], quads[8];

    UNROLL
    for (int i = 0; i < 8; i += 2) {
        pairs[i] = zip_low(rows[i], rows[i + 1]);
        pairs[i + 1] = zip_high(rows[i], rows[i + 1]);
    }
    UNROLL
    for (int i = 0; i < 4; i++) {
        int first = (i & 2) * 2 + (i & 1);

        quads[2 * i] = zip_low_pairs(pairs[first], pairs[first + 2]);
        quads[2 * i + 1] = zip_high_pairs(pairs[first], pairs[first + 2]);
    }
    UNROLL
    for (int i = 0; i < 4; i++) {
        rows[2 * i] = low_halves(quads[i], quads[i + 4]);
        rows[2 * i + 1] = high_halves(quads[i], quads[i + 4]);
    }
}
