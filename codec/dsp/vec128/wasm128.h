/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The primitives in WebAssembly's 128-bit SIMD. */
#pragma once

#include <wasm_simd128.h>

#include "dsp/vec128/primitives.h"

#define HAS_BYTE_PRODUCTS 0
#define HAS_WIDE_PRODUCTS 0
#define BLENDED(lane, bits) ((lane) + ((bits) >> (lane)&1) * 8)
#define BLEND(a, b, bits)                                                                                   \
    SHUFFLE(a, b, BLENDED(0, bits), BLENDED(1, bits), BLENDED(2, bits), BLENDED(3, bits), BLENDED(4, bits), \
            BLENDED(5, bits), BLENDED(6, bits), BLENDED(7, bits))
#define PIN(vector) ((void)0)
/* Once clang has hoisted the count out of a loop as a vector, it shifts each lane on its own. */
#define PIN_COUNT(count)                        \
    do {                                        \
        if (!__builtin_constant_p(count))       \
            __asm__ volatile("" : "+r"(count)); \
    } while (0)

BINARY(Bytes, min_bytes, Bytes, v128_t, wasm_u8x16_min)
BINARY(Bytes, max_bytes, Bytes, v128_t, wasm_u8x16_max)
BINARY(Bytes, add_sat_bytes, Bytes, v128_t, wasm_u8x16_add_sat)
BINARY(Bytes, sub_sat_bytes, Bytes, v128_t, wasm_u8x16_sub_sat)
BINARY(Bytes, mean_bytes, Bytes, v128_t, wasm_u8x16_avgr)
UNARY(Words, sum_byte_pairs, Bytes, v128_t, wasm_u16x8_extadd_pairwise_u8x16)
BINARY(Words, min_words, Words, v128_t, wasm_i16x8_min)
BINARY(Words, max_words, Words, v128_t, wasm_i16x8_max)
UNARY(Words, abs_words, Words, v128_t, wasm_i16x8_abs)
BINARY(Words, add_sat_words, Words, v128_t, wasm_i16x8_add_sat)
BINARY(Words, sub_sat_words, Words, v128_t, wasm_i16x8_sub_sat)
BINARY(Words, min_unsigned, Words, v128_t, wasm_u16x8_min)
BINARY(Words, max_unsigned, Words, v128_t, wasm_u16x8_max)
BINARY(Words, add_sat_unsigned, Words, v128_t, wasm_u16x8_add_sat)
BINARY(Words, sub_sat_unsigned, Words, v128_t, wasm_u16x8_sub_sat)
BINARY(Words, mean_unsigned, Words, v128_t, wasm_u16x8_avgr)
BINARY(Words, scale_words, Words, v128_t, wasm_i16x8_q15mulr_sat)
BINARY(Ints, dot_pairs, Words, v128_t, wasm_i32x4_dot_i16x8)
UNARY(Ints, sum_word_pairs, Words, v128_t, wasm_i32x4_extadd_pairwise_i16x8)
BINARY(Ints, min_ints, Ints, v128_t, wasm_i32x4_min)
BINARY(Ints, max_ints, Ints, v128_t, wasm_i32x4_max)
BINARY(Floats, max_floats, Floats, v128_t, wasm_f32x4_pmax)
BINARY(Bytes, pack_bytes, Words, v128_t, wasm_u8x16_narrow_i16x8)
BINARY(Words, pack_words, Ints, v128_t, wasm_i16x8_narrow_i32x4)
BINARY(Bytes, look_up, Bytes, v128_t, wasm_i8x16_swizzle)
UNARY(unsigned, byte_bits, Bytes, v128_t, wasm_i8x16_bitmask)
UNARY(unsigned, int_bits, Ints, v128_t, wasm_i32x4_bitmask)
UNARY(bool, any_bit, Words, v128_t, wasm_v128_any_true)

C266_INLINE Bytes byte_distance(Bytes a, Bytes b)
{
    return sub_sat_bytes(a, b) | sub_sat_bytes(b, a);
}

C266_INLINE Words with_sign(Words a, Words b)
{
    return a * max_words(min_words(b, (Words){0} + 1), (Words){0} - 1);
}

C266_INLINE Words distance_sums(Bytes a, Bytes b)
{
    return sum_byte_pairs(byte_distance(a, b));
}

C266_INLINE Ints sum_int_pairs(Ints a, Ints b)
{
    return SHUFFLE(a, b, 0, 2, 4, 6) + SHUFFLE(a, b, 1, 3, 5, 7);
}

C266_INLINE Longs add_long_products(Longs sums, UInts a, UInts b)
{
    v128_t even = (v128_t)SHUFFLE(a, b, 0, 2, 4, 6), odd = (v128_t)SHUFFLE(a, b, 1, 3, 5, 7);

    return sums + (Longs)wasm_u64x2_extmul_low_u32x4(even, odd) + (Longs)wasm_u64x2_extmul_high_u32x4(even, odd);
}

C266_INLINE Words load_widened(const void *from)
{
    return (Words)wasm_u16x8_load8x8(from);
}

C266_INLINE Words load_widened_signed(const void *from)
{
    return (Words)wasm_i16x8_load8x8(from);
}

C266_INLINE Bytes look_up_32(Bytes first, Bytes second, Bytes indices)
{
    return look_up(first, indices) | look_up(second, indices - 16);
}

C266_INLINE Words choose(Words mask, Words if_set, Words if_clear)
{
    return (Words)wasm_v128_bitselect((v128_t)if_set, (v128_t)if_clear, (v128_t)mask);
}
