/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps that treat each level or residual sample alike, in AVX2. */
#include "dsp/avx2.h"
#include "dsp/residual/avx2/init.h"

static void scale(int16_t *to, const int16_t *levels, int count, int factor, int shift)
{
    /* Each level is paired with 1, so that one multiply-add also rounds. */
    __m256i one = _mm256_set1_epi16(1), factors = _mm256_set1_epi32((1 << shift >> 1) << 16 | factor);
    __m256i shifts = _mm256_set1_epi32(shift);

    for (int i = 0; i < count; i += 16) {
        __m256i words = load_256(levels + i);
        __m256i low = _mm256_madd_epi16(_mm256_unpacklo_epi16(words, one), factors);
        __m256i high = _mm256_madd_epi16(_mm256_unpackhi_epi16(words, one), factors);

        store_256(to + i, _mm256_packs_epi32(_mm256_srav_epi32(low, shifts), _mm256_srav_epi32(high, shifts)));
    }
}

/* Whether sums of 32 cannot saturate, and so may be formed in any order. */
static bool are_small(const int16_t *levels, int count)
{
    __m256i bits = _mm256_setzero_si256();

    for (int i = 0; i < count; i += 16)
        bits = _mm256_or_si256(bits, _mm256_abs_epi16(load_256(levels + i)));
    return _mm256_testz_si256(bits, _mm256_set1_epi16(-1024));
}

C266_INLINE __m256i last_of_each_half(__m256i words)
{
    return _mm256_shuffle_epi8(words, _mm256_set1_epi16(0x0f0e));
}

static void accumulate_rows(int16_t *levels, int width, int height)
{
    int count = width * height;
    __m256i sums = _mm256_setzero_si256();

    if (width < 4 || count < 16 || !are_small(levels, count)) {
        c266_accumulate_rows_plain(levels, width, height);
        return;
    }
    for (int i = 0; i < count; i += 16) {
        __m256i carry =
            i & (width - 1) ? _mm256_permute4x64_epi64(last_of_each_half(sums), 0xff) : _mm256_setzero_si256();

        sums = load_256(levels + i);
        sums = _mm256_add_epi16(sums, _mm256_slli_epi64(sums, 16));
        sums = _mm256_add_epi16(sums, _mm256_slli_epi64(sums, 32));
        if (width >= 8)
            sums = _mm256_add_epi16(sums, _mm256_slli_si256(_mm256_shufflelo_epi16(sums, 0xff), 8));
        if (width >= 16)
            sums = _mm256_add_epi16(sums, _mm256_permute2x128_si256(carry, last_of_each_half(sums), 0x28));
        sums = _mm256_add_epi16(sums, carry);
        store_256(levels + i, sums);
    }
}

static void accumulate_columns(int16_t *levels, int width, int height)
{
    if (width < 4) {
        c266_accumulate_columns_plain(levels, width, height);
        return;
    }
    for (int x = 0; x < width; x += 8) {
        __m128i sums = _mm_setzero_si128();

        for (int i = x; i < width * height; i += width) {
            sums = _mm_adds_epi16(sums, width == 4 ? _mm_loadu_si64(levels + i) : load_128(levels + i));
            if (width == 4)
                _mm_storeu_si64(levels + i, sums);
            else
                store_128(levels + i, sums);
        }
    }
}

static void derive_joint(int16_t *to, const int16_t *joint, int count, int sign, int shift)
{
    for (int i = 0; i < count; i += 16) {
        __m256i words = load_256(joint + i);

        store_256(to + i,
                  _mm256_srai_epi16(sign < 0 ? _mm256_subs_epi16(_mm256_setzero_si256(), words) : words, shift));
    }
}

/* Clipped to what a signed number of bits + 1 holds. */
C266_INLINE __m256i load_clipped(const int16_t *from, int bits)
{
    int limit = 1 << bits;

    return _mm256_min_epi16(_mm256_max_epi16(load_256(from), _mm256_set1_epi16((int16_t)-limit)),
                            _mm256_set1_epi16((int16_t)(limit - 1)));
}

static void inverse_act(int16_t *y, int16_t *cg, int16_t *co, int count, int bit_depth)
{
    for (int i = 0; i < count; i += 16) {
        __m256i green = load_clipped(cg + i, bit_depth + 1), orange = load_clipped(co + i, bit_depth + 1);
        __m256i base = _mm256_sub_epi16(load_clipped(y + i, bit_depth + 1), _mm256_srai_epi16(green, 1));
        __m256i blue = _mm256_sub_epi16(base, _mm256_srai_epi16(orange, 1));

        store_256(y + i, _mm256_add_epi16(base, green));
        store_256(cg + i, blue);
        store_256(co + i, _mm256_add_epi16(blue, orange));
    }
}

static void scale_chroma(int16_t *residual, int count, int factor, int bit_depth)
{
    for (int i = 0; i < count; i += 16) {
        __m256i words = load_clipped(residual + i, bit_depth);
        __m256i magnitude =
            _mm256_mulhrs_epi16(_mm256_slli_epi16(_mm256_abs_epi16(words), 4), _mm256_set1_epi16((int16_t)factor));

        store_256(residual + i, _mm256_sign_epi16(magnitude, words));
    }
}

void c266_residual_scaling_avx2(C266ResidualDsp *dsp)
{
    dsp->scale = scale;
    dsp->accumulate_rows = accumulate_rows;
    dsp->accumulate_columns = accumulate_columns;
    dsp->derive_joint = derive_joint;
    dsp->inverse_act = inverse_act;
    dsp->scale_chroma = scale_chroma;
}
