/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The primitives in the NEON of aarch64. */
#pragma once

#include <arm_neon.h>

#include "dsp/vec128/primitives.h"

#define HAS_BYTE_PRODUCTS 0
#define HAS_WIDE_PRODUCTS 1
#define BLEND(a, b, bits) choose((((Words){1, 2, 4, 8, 16, 32, 64, 128} & (bits)) != 0), b, a)
#define PIN(vector) ((void)0)
#define PIN_COUNT(count) ((void)0)

BINARY(Bytes, min_bytes, Bytes, uint8x16_t, vminq_u8)
BINARY(Bytes, max_bytes, Bytes, uint8x16_t, vmaxq_u8)
BINARY(Bytes, add_sat_bytes, Bytes, uint8x16_t, vqaddq_u8)
BINARY(Bytes, sub_sat_bytes, Bytes, uint8x16_t, vqsubq_u8)
BINARY(Bytes, mean_bytes, Bytes, uint8x16_t, vrhaddq_u8)
BINARY(Bytes, byte_distance, Bytes, uint8x16_t, vabdq_u8)
UNARY(Words, sum_byte_pairs, Bytes, uint8x16_t, vpaddlq_u8)
BINARY(Words, min_words, Words, int16x8_t, vminq_s16)
BINARY(Words, max_words, Words, int16x8_t, vmaxq_s16)
UNARY(Words, abs_words, Words, int16x8_t, vabsq_s16)
BINARY(Words, add_sat_words, Words, int16x8_t, vqaddq_s16)
BINARY(Words, sub_sat_words, Words, int16x8_t, vqsubq_s16)
BINARY(Words, min_unsigned, Words, uint16x8_t, vminq_u16)
BINARY(Words, max_unsigned, Words, uint16x8_t, vmaxq_u16)
BINARY(Words, add_sat_unsigned, Words, uint16x8_t, vqaddq_u16)
BINARY(Words, sub_sat_unsigned, Words, uint16x8_t, vqsubq_u16)
BINARY(Words, mean_unsigned, Words, uint16x8_t, vrhaddq_u16)
BINARY(Words, scale_words, Words, int16x8_t, vqrdmulhq_s16)
UNARY(Ints, sum_word_pairs, Words, int16x8_t, vpaddlq_s16)
BINARY(Ints, min_ints, Ints, int32x4_t, vminq_s32)
BINARY(Ints, max_ints, Ints, int32x4_t, vmaxq_s32)
BINARY(Ints, sum_int_pairs, Ints, int32x4_t, vpaddq_s32)
BINARY(Floats, max_floats, Floats, float32x4_t, vmaxq_f32)
BINARY(Bytes, look_up, Bytes, uint8x16_t, vqtbl1q_u8)

C266_INLINE Words with_sign(Words a, Words b)
{
    return a * max_words(min_words(b, (Words){0} + 1), (Words){0} - 1);
}

C266_INLINE Words distance_sums(Bytes a, Bytes b)
{
    return sum_byte_pairs(byte_distance(a, b));
}

C266_INLINE Ints dot_pairs(Words a, Words b)
{
    return (Ints)vpaddq_s32(vmull_s16(vget_low_s16((int16x8_t)a), vget_low_s16((int16x8_t)b)),
                            vmull_high_s16((int16x8_t)a, (int16x8_t)b));
}

C266_INLINE Longs add_long_products(Longs sums, UInts a, UInts b)
{
    uint32x4_t even = vuzp1q_u32((uint32x4_t)a, (uint32x4_t)b), odd = vuzp2q_u32((uint32x4_t)a, (uint32x4_t)b);

    return (Longs)vmlal_high_u32(vmlal_u32((uint64x2_t)sums, vget_low_u32(even), vget_low_u32(odd)), even, odd);
}

C266_INLINE Bytes pack_bytes(Words a, Words b)
{
    return (Bytes)vqmovun_high_s16(vqmovun_s16((int16x8_t)a), (int16x8_t)b);
}

C266_INLINE Words pack_words(Ints a, Ints b)
{
    return (Words)vqmovn_high_s32(vqmovn_s32((int32x4_t)a), (int32x4_t)b);
}

C266_INLINE Words load_widened(const void *from)
{
    return (Words)vmovl_u8(vld1_u8(from));
}

C266_INLINE Words load_widened_signed(const void *from)
{
    return (Words)vmovl_s8(vld1_s8(from));
}

/* The form with two tables needs them in neighbouring registers, which compilers reach through memory. */
C266_INLINE Bytes look_up_32(Bytes first, Bytes second, Bytes indices)
{
    return (Bytes)vqtbx1q_u8((uint8x16_t)look_up(first, indices), (uint8x16_t)second, (uint8x16_t)(indices - 16));
}

C266_INLINE Words choose(Words mask, Words if_set, Words if_clear)
{
    return (Words)vbslq_s16((uint16x8_t)mask, (int16x8_t)if_set, (int16x8_t)if_clear);
}

C266_INLINE unsigned byte_bits(Bytes mask)
{
    uint8x16_t bits = (uint8x16_t)(mask & (Bytes){1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128});

    return vaddvq_u16((uint16x8_t)vzip1q_u8(bits, vextq_u8(bits, bits, 8)));
}

C266_INLINE unsigned int_bits(Ints mask)
{
    return vaddvq_u32((uint32x4_t)(mask & (Ints){1, 2, 4, 8}));
}

C266_INLINE bool any_bit(Words a)
{
    return ((Longs)vpmaxq_u32((uint32x4_t)a, (uint32x4_t)a))[0] != 0;
}

/* Products widen and accumulate lane by lane here, so pairs stay as two vectors. */
C266_INLINE Pairs pair_up(Words first, Words second)
{
    return (Pairs){first, second};
}

C266_INLINE Pairs spread_factors(Words pairs)
{
    return (Pairs){SHUFFLE(pairs, pairs, 0, 8, 2, 10, 4, 12, 6, 14), SHUFFLE(pairs, pairs, 1, 9, 3, 11, 5, 13, 7, 15)};
}

C266_INLINE Pairs factors_by_half(Words low, Words high)
{
    return (Pairs){SHUFFLE(low, high, 0, 2, 4, 6, 8, 10, 12, 14), SHUFFLE(low, high, 1, 3, 5, 7, 9, 11, 13, 15)};
}

C266_INLINE Sums add_products(Sums sums, Pairs pairs, Pairs factors)
{
    int16x8_t a = (int16x8_t)pairs.a, b = (int16x8_t)pairs.b, of_a = (int16x8_t)factors.a, of_b = (int16x8_t)factors.b;
    int32x4_t low = vmlal_s16((int32x4_t)sums.low, vget_low_s16(a), vget_low_s16(of_a));
    int32x4_t high = vmlal_high_s16((int32x4_t)sums.high, a, of_a);

    return (Sums){(Ints)vmlal_s16(low, vget_low_s16(b), vget_low_s16(of_b)), (Ints)vmlal_high_s16(high, b, of_b)};
}

C266_INLINE Words narrow_sliding(Sums sums, int shift)
{
    return SHUFFLE((Words)(sums.low >> shift), (Words)(sums.high >> shift), 0, 2, 4, 6, 8, 10, 12, 14);
}

/* Neighbours are added only at the end. */
typedef Sums Dots;

C266_INLINE Dots start_dots(int value)
{
    return (Dots){{value, 0, value, 0}, {value, 0, value, 0}};
}

C266_INLINE Dots add_dots(Dots dots, Words a, Words b)
{
    return (Dots){(Ints)vmlal_s16((int32x4_t)dots.low, vget_low_s16((int16x8_t)a), vget_low_s16((int16x8_t)b)),
                  (Ints)vmlal_high_s16((int32x4_t)dots.high, (int16x8_t)a, (int16x8_t)b)};
}

C266_INLINE Ints end_dots(Dots dots)
{
    return sum_int_pairs(dots.low, dots.high);
}
