/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/avx2.h"
#include "dsp/matching/avx2/init.h"

#define ROW_VECTORS (C266_MATCH_WIDTH * (int)sizeof(Sample) / 32)

C266_INLINE __m256i load_top_bytes(const Sample *from, int shift)
{
    if (sizeof(Sample) == 1)
        return load_256(from);

    __m256i low = _mm256_srli_epi16(load_256(from), shift), high = _mm256_srli_epi16(load_256(from + 16), shift);
    return _mm256_permute4x64_epi64(_mm256_packus_epi16(low, high), 0xd8);
}

C266_INLINE __m256i byte_distance(__m256i a, __m256i b)
{
    return _mm256_or_si256(_mm256_subs_epu8(a, b), _mm256_subs_epu8(b, a));
}

C266_INLINE __m256i bytes_at_least(__m256i bytes, char threshold)
{
    return _mm256_cmpeq_epi8(_mm256_max_epu8(bytes, _mm256_set1_epi8(threshold)), bytes);
}

C266_INLINE uint32_t equal_bytes(__m256i a, __m256i b)
{
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b));
}

C266_INLINE __m256i speck_key(int table, __m256i bytes)
{
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load_128(c266_speck_keys[table])),
                               _mm256_and_si256(bytes, _mm256_set1_epi8(15)));
}

static void find_anchors(const uint8_t *samples, ptrdiff_t stride, int rows, int bit_depth, uint64_t *corners,
                         uint64_t *specks)
{
    int shift = C266_DEPTH(bit_depth) - 8;

    for (int y = 0; y < rows; y++) {
        const Sample *row = const_sample_row(samples, stride, y), *above = const_sample_row(samples, stride, y - 1);
        const Sample *below = const_sample_row(samples, stride, y + 1);
        uint64_t row_corners = 0, row_specks = 0;

        __builtin_prefetch(row + (ptrdiff_t)2 * C266_MATCH_WIDTH);
        for (int x = 0; x < C266_MATCH_WIDTH; x += 32) {
            __m256i here = load_top_bytes(row + x, shift), left = load_top_bytes(row + x - 1, shift);
            __m256i up = load_top_bytes(above + x, shift);
            uint32_t fresh = ~(equal_bytes(here, left) | equal_bytes(here, up));

            if (!fresh)
                continue;

            __m256i up_right = load_top_bytes(above + x + 1, shift);
            __m256i unlike =
                _mm256_or_si256(_mm256_or_si256(_mm256_xor_si256(left, up), _mm256_xor_si256(left, up_right)),
                                _mm256_or_si256(_mm256_xor_si256(left, load_top_bytes(above + x - 1, shift)),
                                                _mm256_xor_si256(left, load_top_bytes(above + x + 2, shift))));
            __m256i contrast = _mm256_max_epu8(byte_distance(load_top_bytes(row + x + 1, shift), left),
                                               byte_distance(load_top_bytes(below + x + 1, shift), left));
            __m256i strong = bytes_at_least(_mm256_max_epu8(contrast, byte_distance(here, left)), C266_CORNER_CONTRAST);
            __m256i open = _mm256_cmpeq_epi8(unlike, _mm256_setzero_si256());
            uint32_t drawn = equal_bytes(_mm256_xor_si256(speck_key(0, here), speck_key(1, left)),
                                         _mm256_xor_si256(speck_key(2, up), speck_key(3, up_right)));

            row_corners |= (uint64_t)(fresh & (uint32_t)_mm256_movemask_epi8(_mm256_and_si256(open, strong))) << x;
            row_specks |= (uint64_t)(fresh & drawn) << x;
        }
        corners[y] = row_corners;
        specks[y] = row_specks;
    }
}

C266_INLINE __m256i excess(__m256i a, __m256i b, __m256i tolerance)
{
    if (sizeof(Sample) == 1)
        return _mm256_subs_epu8(byte_distance(a, b), tolerance);
    return _mm256_subs_epu16(_mm256_abs_epi16(_mm256_sub_epi16(a, b)), tolerance);
}

static unsigned match_band(const uint8_t *a, const uint8_t *b, ptrdiff_t stride, int tolerance)
{
    __m256i limit = sizeof(Sample) == 1 ? _mm256_set1_epi8((char)tolerance) : _mm256_set1_epi16((int16_t)tolerance);
    __m256i zero = _mm256_setzero_si256();
    unsigned cells = 0;

    for (ptrdiff_t i = 0; i < ROW_VECTORS; i++) {
        __m256i over = zero;

        for (int y = 0; y < 4; y++)
            over = _mm256_or_si256(over,
                                   excess(load_256(a + y * stride + 32 * i), load_256(b + y * stride + 32 * i), limit));
        if (sizeof(Sample) == 1)
            cells |= (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(over, zero))) << 8 * i;
        else
            cells |= (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(over, zero))) << 4 * i;
    }
    return cells;
}

/* CTUs are compared from left to right, in more rows than the hardware prefetcher follows. */
static bool rows_equal(const uint8_t *a, const uint8_t *b, ptrdiff_t stride, int rows)
{
    for (int y = 0; y < rows; y++, a += stride, b += stride) {
        __m256i unlike = _mm256_setzero_si256();

        __builtin_prefetch(a + (ptrdiff_t)32 * ROW_VECTORS, 0, 2);
        __builtin_prefetch(b + (ptrdiff_t)32 * ROW_VECTORS + 63, 0, 2);
        for (ptrdiff_t i = 0; i < ROW_VECTORS; i++)
            unlike = _mm256_or_si256(unlike, _mm256_xor_si256(load_256(a + 32 * i), load_256(b + 32 * i)));
        if (!_mm256_testz_si256(unlike, unlike))
            return false;
    }
    return true;
}

static void store_cell_sums(uint8_t *to, __m256i counts)
{
    __m256i sums = _mm256_madd_epi16(_mm256_maddubs_epi16(counts, _mm256_set1_epi8(1)), _mm256_set1_epi16(1));
    __m128i words = _mm_packs_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));

    _mm_storeu_si64(to, _mm_packus_epi16(words, words));
}

static void measure_band(const uint8_t *bytes, ptrdiff_t stride, C266BandTexture *texture)
{
    __m256i zero = _mm256_setzero_si256();
    __m256i cell_starts = _mm256_broadcastsi128_si256(_mm_setr_epi32(0, 0x04040404, 0x08080808, 0x0c0c0c0c));

    texture->flat = 0;
    for (int x = 0; x < C266_MATCH_WIDTH; x += 32) {
        __m256i first = _mm256_shuffle_epi8(load_256(bytes + x), cell_starts);
        __m256i fresh = _mm256_set1_epi8(4), calm = zero, sharp = zero, unlike = zero;

        for (int y = 0; y < 4; y++) {
            const uint8_t *row = bytes + y * stride + x;
            __m256i here = load_256(row);
            __m256i across = byte_distance(here, load_256(row - 1)), down = byte_distance(here, load_256(row - stride));

            fresh = _mm256_add_epi8(fresh, _mm256_cmpeq_epi8(_mm256_min_epu8(across, down), zero));
            calm = _mm256_sub_epi8(calm, _mm256_cmpeq_epi8(_mm256_max_epu8(across, down), zero));
            sharp = _mm256_sub_epi8(sharp, bytes_at_least(_mm256_max_epu8(across, down), C266_SHARP_CONTRAST));
            unlike = _mm256_or_si256(unlike, _mm256_xor_si256(here, first));
        }
        store_cell_sums(texture->fresh + x / 4, fresh);
        store_cell_sums(texture->calm + x / 4, calm);
        store_cell_sums(texture->sharp + x / 4, sharp);
        texture->flat |= (uint16_t)(_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(unlike, zero))) << x / 4);
    }
}

C266_INLINE __m256 distances_to(C266ColourSet set, int i, const __m256 colour[3])
{
    __m256 a = _mm256_sub_ps(_mm256_load_ps(set.components[0] + i), colour[0]);
    __m256 b = _mm256_sub_ps(_mm256_load_ps(set.components[1] + i), colour[1]);
    __m256 c = _mm256_sub_ps(_mm256_load_ps(set.components[2] + i), colour[2]);

    return _mm256_add_ps(_mm256_add_ps(_mm256_mul_ps(a, a), _mm256_mul_ps(b, b)), _mm256_mul_ps(c, c));
}

static int list_nearer(const C266ColourSet *set, const float colour[3], const float *limits, float *distances,
                       uint16_t *nearer)
{
    const __m256 spread[3] = {_mm256_set1_ps(colour[0]), _mm256_set1_ps(colour[1]), _mm256_set1_ps(colour[2])};
    const C266ColourSet colours = *set;
    int count = 0;

    for (int first = 0; first < colours.count; first += 64) {
        int part = MIN(64, colours.count - first);
        uint64_t bits = 0;

        for (int i = 0; i < part; i += 8) {
            __m256 distance = distances_to(colours, first + i, spread);

            _mm256_store_ps(distances + first + i, distance);
            bits |=
                (uint64_t)_mm256_movemask_ps(_mm256_cmp_ps(distance, _mm256_load_ps(limits + first + i), _CMP_LT_OQ))
                << i;
        }
        for (bits = _bzhi_u64(bits, (unsigned)part); bits; bits &= bits - 1)
            nearer[count++] = (uint16_t)(first + __builtin_ctzll(bits));
    }
    return count;
}

static int find_largest(const float *values, int count)
{
    __m256 most = _mm256_set1_ps(values[0]);
    int i = 0;

    for (; i + 8 <= count; i += 8)
        most = _mm256_max_ps(most, _mm256_load_ps(values + i));
    if (i < count) {
        __m256i inside = _mm256_cmpgt_epi32(_mm256_set1_epi32(count - i), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));

        most = _mm256_max_ps(most, _mm256_blendv_ps(most, _mm256_load_ps(values + i), _mm256_castsi256_ps(inside)));
    }
    most = _mm256_max_ps(most, _mm256_permute2f128_ps(most, most, 1));
    most = _mm256_max_ps(most, _mm256_permute_ps(most, 0x4e));
    most = _mm256_max_ps(most, _mm256_permute_ps(most, 0xb1));
    for (i = 0;; i += 8) {
        int found = _mm256_movemask_ps(_mm256_cmp_ps(_mm256_load_ps(values + i), most, _CMP_EQ_OQ));

        if (found)
            return i + __builtin_ctz((unsigned)found);
    }
}

static void move_savings(const C266ColourSet *set, const float colour[3], float weight, float from, float to,
                         float *savings)
{
    const __m256 spread[3] = {_mm256_set1_ps(colour[0]), _mm256_set1_ps(colour[1]), _mm256_set1_ps(colour[2])};
    const C266ColourSet colours = *set;

    for (int i = 0; i < colours.count; i += 8) {
        __m256 distance = distances_to(colours, i, spread);
        __m256 change =
            _mm256_sub_ps(_mm256_max_ps(_mm256_set1_ps(to), distance), _mm256_max_ps(_mm256_set1_ps(from), distance));

        _mm256_store_ps(savings + i,
                        _mm256_add_ps(_mm256_load_ps(savings + i), _mm256_mul_ps(_mm256_set1_ps(weight), change)));
    }
}

static unsigned find_byte(const uint8_t *bytes, uint8_t value)
{
    return (unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(load_128(bytes), _mm_set1_epi8((char)value)));
}

void C266_TEMPLATE(c266_matching_samples_avx2)(C266MatchingDsp *dsp)
{
    dsp->find_anchors = find_anchors;
    dsp->match_band = match_band;
    dsp->rows_equal = rows_equal;
    dsp->measure_band = measure_band;
    dsp->list_nearer = list_nearer;
    dsp->move_savings = move_savings;
    dsp->find_largest = find_largest;
    dsp->find_byte = find_byte;
}
