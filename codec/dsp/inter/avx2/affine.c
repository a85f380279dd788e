/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Affine subblocks with AVX2: two of luma at a time, or one of Cb with that of Cr. */
#include "dsp/inter/avx2/lanes.h"

#define BOTH_DIRECTIONS (C266_FILTER_X | C266_FILTER_Y)

/* A 4x4 subblock in each lane. */
typedef struct {
    __m256i upper, lower; /* two rows each */
} Subblocks;

C266_INLINE Subblocks filter_subblocks(const uint8_t *low, const uint8_t *high, const C266AffineSource *source,
                                       __m256i taps_x, __m256i taps_y, int tap_count)
{
    QuadFilter filter;
    Subblocks values;

    filter.low = low;
    filter.high = high;
    filter.stride = source->stride;
    filter.taps_x = spread_taps(scale_first_taps(taps_x, source->bit_depth));
    filter.taps_y = spread_taps(taps_y);
    quad_start(&filter, tap_count, BOTH_DIRECTIONS);
    values.upper = quad_next(&filter, tap_count, BOTH_DIRECTIONS);
    values.lower = quad_next(&filter, tap_count, BOTH_DIRECTIONS);
    return values;
}

/* The whole samples nearest to two subblocks. */
typedef struct {
    const uint8_t *low, *high;
    ptrdiff_t stride;
    int bit_depth;
} Ring;

C266_INLINE __m256i load_ring(const Ring *ring, int x, int y)
{
    ptrdiff_t offset = y * ring->stride + x * SAMPLE_SIZE;

    return load_sample_lanes(ring->low + offset, ring->high + offset);
}

/* For rows y and y + 1: the sample to the left in the first column, and the one to the right in the last. */
C266_INLINE __m256i ring_sides(const Ring *ring, int y)
{
    __m256 picked = _mm256_shuffle_ps(_mm256_castsi256_ps(load_ring(ring, -1, y)),
                                      _mm256_castsi256_ps(load_ring(ring, -1, y + 1)), 0x88);

    return coarse_values(_mm256_castps_si256(picked), ring->bit_depth);
}

C266_INLINE __m256i correct_rows(__m256i values, __m256i sides, __m256i gradient_y, const C266ProfField *field,
                                 int first)
{
    __m256i coarse = _mm256_srai_epi16(values, 6);
    __m256i gradient_x = _mm256_sub_epi16(_mm256_blend_epi16(_mm256_srli_epi64(coarse, 16), sides, 0x88),
                                          _mm256_blend_epi16(_mm256_slli_epi64(coarse, 16), sides, 0x11));
    __m256i change = _mm256_adds_epi16(_mm256_mullo_epi16(gradient_x, load_both_lanes(field->x + first)),
                                       _mm256_mullo_epi16(gradient_y, load_both_lanes(field->y + first)));

    change = _mm256_max_epi16(change, _mm256_set1_epi16(-C266_PROF_LIMIT));
    return _mm256_add_epi16(values, _mm256_min_epi16(change, _mm256_set1_epi16(C266_PROF_LIMIT - 1)));
}

C266_INLINE Subblocks apply_prof(Subblocks values, const Ring *ring, const C266ProfField *field)
{
    __m256i upper = _mm256_srai_epi16(values.upper, 6), lower = _mm256_srai_epi16(values.lower, 6);
    __m256i below_and_above =
        coarse_values(_mm256_unpacklo_epi64(load_ring(ring, 0, 4), load_ring(ring, 0, -1)), ring->bit_depth);
    __m256i middle = _mm256_alignr_epi8(lower, upper, 8);
    __m256i upper_gradient = _mm256_sub_epi16(middle, _mm256_alignr_epi8(upper, below_and_above, 8));
    __m256i lower_gradient = _mm256_sub_epi16(_mm256_alignr_epi8(below_and_above, lower, 8), middle);

    return (Subblocks){correct_rows(values.upper, ring_sides(ring, 0), upper_gradient, field, 0),
                       correct_rows(values.lower, ring_sides(ring, 2), lower_gradient, field, 8)};
}

C266_INLINE const uint8_t *nearest_sample(const C266AffineSource *source, C266SubblockPlace place)
{
    return source->samples[0] + place.offset + (place.fraction_y >> 3) * source->stride +
           (place.fraction_x >> 3) * SAMPLE_SIZE;
}

C266_INLINE void store_luma_rows(int16_t *values, ptrdiff_t stride, __m256i rows)
{
    rows = quad_rows_to_lanes(rows);
    store_128(values, _mm256_castsi256_si128(rows));
    store_128(values + stride, _mm256_extracti128_si256(rows, 1));
}

static void affine_luma(int16_t *values, int values_stride, const C266AffineSource *shared, const C266ProfField *field)
{
    /* The six taps that are not zero; the loads run on into the next filter. */
    const int16_t *filters = (const int16_t *)c266_luma_filters + (ptrdiff_t)C266_FILTER_AFFINE * 16 * 8 + 1;
    const C266AffineSource source = *shared;
    ptrdiff_t stride = values_stride;

    for (int row = 0; row < source.rows; row++, values += 4 * stride) {
        int16_t *to = values;

        for (int column = 0; column < source.columns; column += 2, to += 8) {
            C266SubblockPlace left = c266_luma_subblock_place(&source, column, row, sizeof(Sample));
            C266SubblockPlace right = c266_luma_subblock_place(&source, column + 1, row, sizeof(Sample));
            Subblocks result = filter_subblocks(
                source.samples[0] + left.offset, source.samples[0] + right.offset, &source,
                load_lanes(filters + (ptrdiff_t)8 * left.fraction_x, filters + (ptrdiff_t)8 * right.fraction_x),
                load_lanes(filters + (ptrdiff_t)8 * left.fraction_y, filters + (ptrdiff_t)8 * right.fraction_y), 6);

            if (field) {
                Ring ring = {nearest_sample(&source, left), nearest_sample(&source, right), source.stride,
                             source.bit_depth};

                result = apply_prof(result, &ring, field);
            }
            store_luma_rows(to, stride, result.upper);
            store_luma_rows(to + 2 * stride, stride, result.lower);
        }
    }
}

C266_INLINE void store_quad_rows(int16_t *values, ptrdiff_t stride, __m128i rows)
{
    _mm_storeu_si64(values, rows);
    _mm_storeu_si64(values + stride, _mm_unpackhi_epi64(rows, rows));
}

C266_INLINE void store_chroma_rows(int16_t *values, ptrdiff_t stride, __m256i rows)
{
    store_quad_rows(values, stride, _mm256_castsi256_si128(rows));
    store_quad_rows(values + (stride >> 1), stride, _mm256_extracti128_si256(rows, 1));
}

static void affine_chroma(int16_t *values, int values_stride, const C266AffineSource *shared)
{
    const C266AffineSource source = *shared;
    ptrdiff_t stride = values_stride;

    for (int row = 0; row < source.rows; row++, values += 4 * stride) {
        int16_t *to = values;

        for (int column = 0; column < source.columns; column++, to += 4) {
            C266SubblockPlace place = c266_chroma_subblock_place(&source, column, row, sizeof(Sample));
            Subblocks result = filter_subblocks(source.samples[0] + place.offset, source.samples[1] + place.offset,
                                                &source, load_taps(c266_chroma_filters[0][place.fraction_x], 4),
                                                load_taps(c266_chroma_filters[0][place.fraction_y], 4), 4);

            store_chroma_rows(to, stride, result.upper);
            store_chroma_rows(to + 2 * stride, stride, result.lower);
        }
    }
}

void C266_TEMPLATE(c266_affine_init_avx2)(C266InterDsp *dsp)
{
    dsp->affine_luma = affine_luma;
    dsp->affine_chroma = affine_chroma;
}
