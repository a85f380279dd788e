/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Affine subblocks: two of luma at a time, or one of Cb with that of Cr. */
#include "dsp/inter/vec128/filter.h"

#define BOTH_DIRECTIONS (C266_FILTER_X | C266_FILTER_Y)

C266_INLINE void filter_subblocks(Words rows[4], const Filter *filter, Row first, ptrdiff_t stride)
{
    int above = filter->tap_count / 2 - 1;
    Words last = read_row(filter, moved(first, -above * stride));
    Pairs pairs[8];

    UNROLL
    for (int y = 0; y < 2 * above + 4; y++) {
        Row row = moved(first, (y + 1 - above) * stride);

        c266_prefetch_ahead(y & 1 ? row.high : row.low);
        pairs[y] = read_pair(filter, row, &last);
    }
    UNROLL
    for (int y = 0; y < 4; y++)
        rows[y] = filter_down(filter, pairs + y, pairs[y + 2 * above]);
}

/* For each half of a row: the sample to the left in its first lane, and the one to the right in its last. */
C266_INLINE Words ring_sides(Row row, int bit_depth)
{
    if (sizeof(Sample) == 2)
        return coarse_values(BLEND(load_row(row, true, -1), load_row(row, true, 1), 0x88), bit_depth);

    const Bytes ends = {0, 128, 128, 128, 128, 128, 5, 128, 8, 128, 128, 128, 128, 128, 13, 128};
    return coarse_values((Words)look_up((Bytes)load_halves(row.low - 1, row.high - 1), ends), bit_depth);
}

/* The ring around the subblocks comes from the nearest whole samples. */
C266_INLINE void apply_prof(Words rows[4], Row nearest, ptrdiff_t stride, const C266ProfField *field, int bit_depth)
{
    Words coarse[6] = {coarse_values(load_row(moved(nearest, -stride), true, 0), bit_depth),
                       rows[0] >> 6,
                       rows[1] >> 6,
                       rows[2] >> 6,
                       rows[3] >> 6,
                       coarse_values(load_row(moved(nearest, 4 * stride), true, 0), bit_depth)};

    UNROLL
    for (ptrdiff_t y = 0; y < 4; y++) {
        Words sides = ring_sides(moved(nearest, y * stride), bit_depth);
        Words right = (Words)((Longs)coarse[y + 1] >> 16), left = (Words)((Longs)coarse[y + 1] << 16);
        Words across =
            (BLEND(right, sides, 0x88) - BLEND(left, sides, 0x11)) * load_halves(field->x + 4 * y, field->x + 4 * y);
        Words down = (coarse[y + 2] - coarse[y]) * load_halves(field->y + 4 * y, field->y + 4 * y);

        rows[y] +=
            clamp_words(add_sat_words(across, down), all_words(-C266_PROF_LIMIT), all_words(C266_PROF_LIMIT - 1));
    }
}

C266_INLINE const uint8_t *nearest_sample(const C266AffineSource *source, C266SubblockPlace place)
{
    return source->samples[0] + place.offset + (place.fraction_y >> 3) * source->stride +
           (place.fraction_x >> 3) * SAMPLE_SIZE;
}

/* The six taps that are not zero; the load runs on into the next filter. */
C266_INLINE Words affine_taps(ptrdiff_t fraction)
{
    return load_words((const int16_t *)c266_luma_filters + (C266_FILTER_AFFINE * 16 + fraction) * 8 + 1);
}

C266_INLINE void set_luma_taps(Filter *filter, C266SubblockPlace left, C266SubblockPlace right, int bit_depth)
{
    Words low = scale_first_taps(affine_taps(left.fraction_x), bit_depth),
          high = scale_first_taps(affine_taps(right.fraction_x), bit_depth);

    UNROLL
    for (int i = 0; i < 3; i++) {
        filter->taps->across[i] = first_factors(taps_by_half(low, high, i));
        filter->taps->down[i] = factors_by_half(repeat_pair(affine_taps(left.fraction_y), i),
                                                repeat_pair(affine_taps(right.fraction_y), i));
    }
}

static void affine_luma(int16_t *values, int stride, const C266AffineSource *shared, const C266ProfField *field)
{
    const C266AffineSource source = *shared;

    for (int row = 0; row < source.rows; row++) {
        for (int column = 0; column < source.columns; column += 2) {
            C266SubblockPlace left = c266_luma_subblock_place(&source, column, row, sizeof(Sample));
            C266SubblockPlace right = c266_luma_subblock_place(&source, column + 1, row, sizeof(Sample));
            Taps taps;
            Filter filter = {.taps = &taps, .tap_count = 6, .directions = BOTH_DIRECTIONS, .split = true};
            Words rows[4];

            set_luma_taps(&filter, left, right, source.bit_depth);
            filter_subblocks(rows, &filter, (Row){source.samples[0] + left.offset, source.samples[0] + right.offset},
                             source.stride);
            if (field)
                apply_prof(rows, (Row){nearest_sample(&source, left), nearest_sample(&source, right)}, source.stride,
                           field, source.bit_depth);
            UNROLL
            for (ptrdiff_t y = 0; y < 4; y++)
                store_words(values + (4 * row + y) * stride + 4 * column, rows[y]);
        }
    }
}

static void affine_chroma(int16_t *values, int stride, const C266AffineSource *shared)
{
    const C266AffineSource source = *shared;

    for (int row = 0; row < source.rows; row++) {
        for (int column = 0; column < source.columns; column++) {
            C266SubblockPlace place = c266_chroma_subblock_place(&source, column, row, sizeof(Sample));
            Taps taps;
            Filter filter = {.taps = &taps, .tap_count = 4, .directions = BOTH_DIRECTIONS, .split = true};
            Words rows[4];

            set_taps(&filter, c266_chroma_filters[0][place.fraction_x], c266_chroma_filters[0][place.fraction_y],
                     source.bit_depth);
            filter_subblocks(rows, &filter, moved((Row){source.samples[0], source.samples[1]}, place.offset),
                             source.stride);
            UNROLL
            for (ptrdiff_t y = 0; y < 4; y++) {
                int16_t *to = values + (4 * row + y) * stride + 4 * column;

                store_half(to, rows[y], 0);
                store_half(to + (stride >> 1), rows[y], 1);
            }
        }
    }
}

void C266_TEMPLATE(c266_affine_init_vec128)(C266InterDsp *dsp)
{
    dsp->affine_luma = affine_luma;
    dsp->affine_chroma = affine_chroma;
}
