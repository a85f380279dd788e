/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The layer on which the 128-bit kernels are written once, for SSE4.1, NEON and wasm128: the compiler's vector types
 * (vec128/types.h), what each target does in its own way (vec128/primitives.h), and what is built from those. */
#pragma once

#if defined(__SSE4_1__)
#include "dsp/vec128/sse4.h"
#elif defined(__aarch64__)
#include "dsp/vec128/neon.h"
#elif defined(__wasm_simd128__)
#include "dsp/vec128/wasm128.h"
#else
#error "this target has no 128-bit tier"
#endif

#include "dsp/template.h"
#include "dsp/vec128/moves.h"
#if !HAS_WIDE_PRODUCTS
#include "dsp/vec128/pairs.h"
#endif

/* Shifts to the right. The operators serve as well where the count is a constant. */
C266_INLINE Words shift_words(Words a, int count)
{
    PIN_COUNT(count);
    return a >> count;
}

C266_INLINE Words shift_unsigned(Words a, int count)
{
    PIN_COUNT(count);
    return (Words)((UWords)a >> count);
}

C266_INLINE Ints shift_ints(Ints a, int count)
{
    PIN_COUNT(count);
    return a >> count;
}

/* (a + (1 << (shift - 1))) >> shift, without overflow. */
C266_INLINE Words round_shift(Words a, int shift)
{
    return scale_words(a, all_words(1 << (15 - shift)));
}

/* from + (to - from) * share / 32768, rounded. */
C266_INLINE Words part_way(Words from, Words to, Words share)
{
    return from + scale_words(to - from, share);
}

C266_INLINE Words clamp_words(Words a, Words low, Words high)
{
    return min_words(max_words(a, low), high);
}

C266_INLINE Sums all_sums(int value)
{
    return (Sums){all_ints(value), all_ints(value)};
}

/* Shifts and saturates. */
C266_INLINE Words narrow_sums(Sums sums, int shift)
{
    return pack_words(shift_ints(sums.low, shift), shift_ints(sums.high, shift));
}

C266_INLINE int32_t total_of_ints(Ints a)
{
    a += SHUFFLE(a, a, 2, 3, 0, 1);
    return (a + SHUFFLE(a, a, 1, 0, 3, 2))[0];
}

C266_INLINE int32_t total_of_words(Words a)
{
    return total_of_ints(sum_word_pairs(a));
}

/* The indices with which look_up() picks whole words. */
C266_INLINE Bytes word_selector(Words numbers)
{
    return (Bytes)(numbers * 0x0202 + 0x0100);
}

/* Samples as words, whatever their size. The stores expect what clip_for_store() gives. */
C266_INLINE Words load_8_samples(const void *from)
{
    return sizeof(Sample) == 1 ? load_widened(from) : load_words(from);
}

/* Four from each place. */
C266_INLINE Words load_sample_halves(const void *low, const void *high)
{
    if (sizeof(Sample) == 1)
        return zip_low_bytes((Bytes)zip_low_pairs((Words)(Ints){read_32(low)}, (Words)(Ints){read_32(high)}),
                             (Bytes){0});
    return load_halves(low, high);
}

C266_INLINE Words clip_samples(Words a, int bit_depth)
{
    return clamp_words(a, (Words){0}, all_words((1 << C266_DEPTH(bit_depth)) - 1));
}

/* Bytes are clipped as they are packed. */
C266_INLINE Words clip_for_store(Words a, int bit_depth)
{
    return sizeof(Sample) == 1 ? a : clip_samples(a, bit_depth);
}

/* The first 2 or 4 samples, or all if the count is larger. */
C266_INLINE void store_samples(void *to, Words samples, ptrdiff_t count)
{
    Words packed = sizeof(Sample) == 1 ? (Words)pack_bytes(samples, samples) : samples;
    size_t size = (count >= 8 ? 8 : count == 4 ? 4 : 2) * sizeof(Sample);
    int16_t first = packed[0];

    if (size == 16)
        store_words(to, packed);
    else if (size == 8)
        store_half(to, packed, 0);
    else if (size == 4)
        store_quarter(to, packed, 0);
    else
        memcpy(to, &first, sizeof first);
}

C266_INLINE void store_sample_halves(void *low, void *high, Words samples)
{
    if (sizeof(Sample) == 1) {
        samples = (Words)pack_bytes(samples, samples);
        store_quarter(low, samples, 0);
        store_quarter(high, samples, 1);
    } else {
        store_half(low, samples, 0);
        store_half(high, samples, 1);
    }
}

C266_INLINE void store_16_samples(void *to, Words first, Words second)
{
    if (sizeof(Sample) == 1) {
        store_bytes(to, pack_bytes(first, second));
    } else {
        store_words(to, first);
        store_words((Sample *)to + 8, second);
    }
}
