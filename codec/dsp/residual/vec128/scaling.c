/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps that treat each level or residual sample alike. */
#include "dsp/residual/vec128/init.h"
#include "dsp/vec128.h"

static void scale(int16_t *to, const int16_t *levels, int count, int factor, int shift)
{
    /* Each level is paired with 1, so that one multiply-add also rounds. */
    Pairs factors = spread_factors(all_pairs(factor, 1 << shift >> 1));

    for (ptrdiff_t i = 0; i < count; i += 16) {
        UNROLL
        for (int half = 0; half < 16; half += 8)
            store_words(
                to + i + half,
                narrow_sums(add_products(all_sums(0), pair_up(load_words(levels + i + half), all_words(1)), factors),
                            shift));
    }
}

/* Whether sums of 32 cannot saturate, and so may be formed in any order. */
static bool are_small(const int16_t *levels, int count)
{
    Words bits = {0};

    for (ptrdiff_t i = 0; i < count; i += 8)
        bits |= abs_words(load_words(levels + i));
    return !any_bit(bits & -1024);
}

static void accumulate_rows(int16_t *levels, int width, int height)
{
    int count = width * height;
    Words sums = {0};

    if (width < 4 || count < 8 || !are_small(levels, count)) {
        c266_accumulate_rows_plain(levels, width, height);
        return;
    }
    for (ptrdiff_t i = 0; i < count; i += 8) {
        Words carry = i & (width - 1) ? SHUFFLE(sums, sums, 7, 7, 7, 7, 7, 7, 7, 7) : (Words){0};

        sums = load_words(levels + i);
        sums += (Words)((Longs)sums << 16);
        sums += (Words)((Longs)sums << 32);
        if (width >= 8)
            sums += low_halves((Words){0}, SHUFFLE(sums, sums, 3, 3, 3, 3, 4, 5, 6, 7)) + carry;
        store_words(levels + i, sums);
    }
}

static void accumulate_columns(int16_t *levels, int width, int height)
{
    Words sums = {0};

    if (width < 4) {
        c266_accumulate_columns_plain(levels, width, height);
    } else if (width == 4) {
        for (ptrdiff_t y = 0; y < height; y++) {
            sums = add_sat_words(sums, load_half(levels + 4 * y));
            store_half(levels + 4 * y, sums, 0);
        }
    } else {
        for (ptrdiff_t i = width; i < width * height; i += 8)
            store_words(levels + i, add_sat_words(load_words(levels + i - width), load_words(levels + i)));
    }
}

static void derive_joint(int16_t *to, const int16_t *joint, int count, int sign, int shift)
{
    for (ptrdiff_t i = 0; i < count; i += 8) {
        Words words = load_words(joint + i);

        store_words(to + i, shift_words(sign < 0 ? sub_sat_words((Words){0}, words) : words, shift));
    }
}

/* Clipped to what a signed number of bits + 1 holds. */
C266_INLINE Words load_clipped(const int16_t *from, int bits)
{
    return clamp_words(load_words(from), all_words(-(1 << bits)), all_words((1 << bits) - 1));
}

static void inverse_act(int16_t *y, int16_t *cg, int16_t *co, int count, int bit_depth)
{
    for (ptrdiff_t i = 0; i < count; i += 8) {
        Words green = load_clipped(cg + i, bit_depth + 1), orange = load_clipped(co + i, bit_depth + 1);
        Words base = load_clipped(y + i, bit_depth + 1) - (green >> 1), blue = base - (orange >> 1);

        store_words(y + i, base + green);
        store_words(cg + i, blue);
        store_words(co + i, blue + orange);
    }
}

static void scale_chroma(int16_t *residual, int count, int factor, int bit_depth)
{
    for (ptrdiff_t i = 0; i < count; i += 8) {
        Words words = load_clipped(residual + i, bit_depth);

        store_words(residual + i, with_sign(scale_words(abs_words(words) << 4, all_words(factor)), words));
    }
}

void c266_residual_scaling_vec128(C266ResidualDsp *dsp)
{
    dsp->scale = scale;
    dsp->accumulate_rows = accumulate_rows;
    dsp->accumulate_columns = accumulate_columns;
    dsp->derive_joint = derive_joint;
    dsp->inverse_act = inverse_act;
    dsp->scale_chroma = scale_chroma;
}
