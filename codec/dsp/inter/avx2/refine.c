/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* DMVR and BDOF with AVX2. A row of a block is one vector; one that is 8 wide leaves the high lane unused. */
#include "dsp/inter/avx2/lanes.h"

#define SEARCH_ROWS (C266_REFINEMENT_SIZE + 2 * C266_DMVR_RANGE)
#define OFFSET_COUNT (C266_DMVR_SPAN * C266_DMVR_SPAN)

/* Each row has a cache line to itself, so that no load at any offset is split. */
typedef struct {
    alignas(64) int16_t rows[SEARCH_ROWS][32];
} SearchArea;

/* share is in 1/32768. */
C266_INLINE __m256i mix(__m256i first, __m256i second, __m256i share)
{
    return _mm256_add_epi16(first, _mm256_mulhrs_epi16(_mm256_sub_epi16(second, first), share));
}

C266_INLINE __m256i share_of(int sixteenths)
{
    return _mm256_set1_epi16((int16_t)(sixteenths << 11));
}

C266_INLINE __m256i mix_samples(__m256i first, __m256i second, __m256i share, int bit_depth)
{
    return mix(_mm256_slli_epi16(first, C266_DMVR_BITS - bit_depth),
               _mm256_slli_epi16(second, C266_DMVR_BITS - bit_depth), share);
}

C266_INLINE const uint8_t *search_corner(const C266DmvrSource *source)
{
    return source->samples - C266_DMVR_RANGE * (source->stride + SAMPLE_SIZE);
}

/* The first 16 columns of one side. */
C266_INLINE void interpolate_body(SearchArea *area, const C266DmvrSource *source, int rows, int bit_depth)
{
    const uint8_t *from = search_corner(source);
    ptrdiff_t stride = source->stride;
    __m256i share_x = share_of(source->fraction_x), share_y = share_of(source->fraction_y);
    __m256i above = mix_samples(load_16_samples((const Sample *)from), load_16_samples((const Sample *)from + 1),
                                share_x, bit_depth);

#pragma GCC unroll 4
    for (int y = 0; y < rows; y++) {
        from += stride;
        c266_prefetch_ahead(from);

        __m256i below = mix_samples(load_16_samples((const Sample *)from), load_16_samples((const Sample *)from + 1),
                                    share_x, bit_depth);
        store_256(area->rows[y], mix(above, below, share_y));
        above = below;
    }
}

C266_INLINE __m256i mix_tail_row(const uint8_t *first, const uint8_t *second, __m256i share, int bit_depth)
{
    __m256i samples = load_sample_lanes(first, second);

    return mix_samples(samples, _mm256_srli_si256(samples, 2), share, bit_depth);
}

/* The last four columns, with one side in each lane. */
C266_INLINE void interpolate_tails(SearchArea areas[2], const C266DmvrSource sources[2], int rows, int bit_depth)
{
    const uint8_t *first = search_corner(&sources[0]) + 16 * SAMPLE_SIZE,
                  *second = search_corner(&sources[1]) + 16 * SAMPLE_SIZE;
    ptrdiff_t first_stride = sources[0].stride, second_stride = sources[1].stride;
    __m256i share_x = _mm256_blend_epi32(share_of(sources[0].fraction_x), share_of(sources[1].fraction_x), 0xf0);
    __m256i share_y = _mm256_blend_epi32(share_of(sources[0].fraction_y), share_of(sources[1].fraction_y), 0xf0);
    __m256i above = mix_tail_row(first, second, share_x, bit_depth);

#pragma GCC unroll 2
    for (int y = 0; y < rows; y++) {
        first += first_stride;
        second += second_stride;

        __m256i below = mix_tail_row(first, second, share_x, bit_depth), row = mix(above, below, share_y);
        store_128(&areas[0].rows[y][16], _mm256_castsi256_si128(row));
        store_128(&areas[1].rows[y][16], _mm256_extracti128_si256(row, 1));
        above = below;
    }
}

/* The differences at one offset, summed down each column. */
C266_INLINE __m256i column_costs(const SearchArea areas[2], int left, int top, int height)
{
    __m256i sum = _mm256_setzero_si256();

#pragma GCC unroll 8
    for (int y = 0; y < height; y += 2) {
        __m256i first = load_256(&areas[0].rows[top + y][left]);
        __m256i second = load_256(&areas[1].rows[2 * C266_DMVR_RANGE - top + y][2 * C266_DMVR_RANGE - left]);

        sum = _mm256_add_epi16(sum, _mm256_abs_epi16(_mm256_sub_epi16(first, second)));
    }
    return sum;
}

C266_INLINE int total_cost(__m256i columns, int width)
{
    __m128i sum = _mm256_castsi256_si128(columns);

    if (width == 16)
        sum = _mm_add_epi16(sum, _mm256_extracti128_si256(columns, 1));
    sum = _mm_madd_epi16(sum, _mm_set1_epi16(1));
    sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0x4e));
    return _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0xb1)));
}

/* The 64 differences in a lane just fit in an unsigned word. */
C266_INLINE __m256i eight_total_costs(const __m256i columns[8], int width)
{
    __m256i sums = _mm256_hadd_epi16(
        _mm256_hadd_epi16(_mm256_hadd_epi16(columns[0], columns[1]), _mm256_hadd_epi16(columns[2], columns[3])),
        _mm256_hadd_epi16(_mm256_hadd_epi16(columns[4], columns[5]), _mm256_hadd_epi16(columns[6], columns[7])));
    __m256i costs = _mm256_cvtepu16_epi32(_mm256_castsi256_si128(sums));

    return width == 16 ? _mm256_add_epi32(costs, _mm256_cvtepu16_epi32(_mm256_extracti128_si256(sums, 1))) : costs;
}

/* Ranks the 24 offsets around the centre by cost and then by index. The last one borrows the centre's place. */
C266_INLINE int cheapest_offset(__m256i columns[OFFSET_COUNT], int width, int centre_cost, int32_t costs[32])
{
    static const int32_t indices[OFFSET_COUNT - 1] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11,
                                                      24, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23};
    __m256i ranks = _mm256_set1_epi32(INT32_MAX);

    columns[C266_DMVR_CENTRE] = columns[OFFSET_COUNT - 1];
    for (int i = 0; i < OFFSET_COUNT - 1; i += 8) {
        __m256i totals = eight_total_costs(columns + i, width);

        store_256(costs + i, totals);
        ranks = _mm256_min_epi32(ranks, _mm256_or_si256(_mm256_slli_epi32(totals, 5), load_256(indices + i)));
    }
    costs[OFFSET_COUNT - 1] = costs[C266_DMVR_CENTRE];
    costs[C266_DMVR_CENTRE] = centre_cost;

    __m128i least = _mm_min_epi32(_mm256_castsi256_si128(ranks), _mm256_extracti128_si256(ranks, 1));
    least = _mm_min_epi32(least, _mm_shuffle_epi32(least, 0x4e));

    int rank = _mm_cvtsi128_si32(_mm_min_epi32(least, _mm_shuffle_epi32(least, 0xb1)));
    return rank >> 5 < centre_cost ? rank & 31 : C266_DMVR_CENTRE;
}

/* True if the centre is good enough to end the search. */
C266_INLINE bool rate_centre(__m256i columns, int width, int height, int32_t costs[32])
{
    int cost = total_cost(columns, width);

    costs[C266_DMVR_CENTRE] = cost - (cost >> 2);
    return costs[C266_DMVR_CENTRE] < width * height;
}

C266_INLINE int compare_offsets(const SearchArea areas[2], int width, int height, int32_t costs[32])
{
    __m256i columns[OFFSET_COUNT];

    for (int top = 0; top < C266_DMVR_SPAN; top++) {
#pragma GCC unroll 5
        for (int left = 0; left < C266_DMVR_SPAN; left++)
            columns[top * C266_DMVR_SPAN + left] = column_costs(areas, left, top, height);
    }
    return cheapest_offset(columns, width, costs[C266_DMVR_CENTRE], costs);
}

C266_INLINE void copy_area(SearchArea *area, const C266DmvrSource *source, int rows, int bit_depth)
{
    const uint8_t *from = search_corner(source);
    ptrdiff_t stride = source->stride;

#pragma GCC unroll 2
    for (int y = 0; y < rows; y++, from += stride) {
        store_256(area->rows[y], _mm256_slli_epi16(load_16_samples((const Sample *)from), C266_DMVR_BITS - bit_depth));
        store_128(&area->rows[y][16],
                  _mm_slli_epi16(load_4_samples((const Sample *)from + 16), C266_DMVR_BITS - bit_depth));
    }
}

C266_INLINE __m256i unfiltered_centre_costs(const C266DmvrSource sources[2], int height, int bit_depth)
{
    __m256i sum = _mm256_setzero_si256();

#pragma GCC unroll 4
    for (int y = 0; y < height; y += 2) {
        __m256i first = load_16_samples(const_sample_row(sources[0].samples, sources[0].stride, y));
        __m256i second = load_16_samples(const_sample_row(sources[1].samples, sources[1].stride, y));

        sum = _mm256_add_epi16(sum, _mm256_abs_epi16(_mm256_sub_epi16(first, second)));
    }
    return _mm256_slli_epi16(sum, C266_DMVR_BITS - bit_depth);
}

/* Rates the centre, and unless that ends the search, leaves both areas filled. */
C266_INLINE bool begin_search(SearchArea areas[2], const C266DmvrSource sources[2], int width, int height,
                              int bit_depth, int32_t costs[32])
{
    int rows = height + 2 * C266_DMVR_RANGE;

    /* Still parts of a picture have no fractions, and mostly end here. */
    if (!(sources[0].fraction_x | sources[0].fraction_y | sources[1].fraction_x | sources[1].fraction_y)) {
        if (rate_centre(unfiltered_centre_costs(sources, height, bit_depth), width, height, costs))
            return false;
        for (int side = 0; side < 2; side++)
            copy_area(&areas[side], &sources[side], rows, bit_depth);
        return true;
    }
    interpolate_tails(areas, sources, rows, bit_depth);
    for (int side = 0; side < 2; side++)
        interpolate_body(&areas[side], &sources[side], rows, bit_depth);
    return !rate_centre(column_costs(areas, C266_DMVR_RANGE, C266_DMVR_RANGE, height), width, height, costs);
}

static int dmvr_search(const C266DmvrSource sources[2], int width, int height, int bit_depth, int32_t costs[32])
{
    SearchArea areas[2];

    /* The compiler unrolls better for knowing the two heights, and a constant depth spares 10 bits their shifts. */
    height = height == 16 ? 16 : 8;
    if (!(C266_DEPTH(bit_depth) == C266_DMVR_BITS
              ? begin_search(areas, sources, width, height, C266_DMVR_BITS, costs)
              : begin_search(areas, sources, width, height, sizeof(Sample) == 1 ? 8 : 9, costs)))
        return C266_DMVR_CENTRE;
    return height == 16 ? compare_offsets(areas, width, 16, costs) : compare_offsets(areas, width, 8, costs);
}

/* For the 32 bytes of a row from sample first on: the shuffle that repeats the samples at low and high outwards.
 * The widths are such that those two share a lane with the samples that they replace. */
C266_INLINE __m256i edge_shuffle(int first, int low, int high)
{
    const __m256i bytes = _mm256_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                           22, 23, 24, 25, 26, 27, 28, 29, 30, 31);
    __m256i within_sample = _mm256_and_si256(bytes, _mm256_set1_epi8(SAMPLE_SIZE - 1));
    __m256i least = _mm256_add_epi8(within_sample, _mm256_set1_epi8((char)((low - first) * SAMPLE_SIZE)));
    __m256i most = _mm256_add_epi8(within_sample, _mm256_set1_epi8((char)((high - first) * SAMPLE_SIZE)));

    return _mm256_min_epi8(_mm256_max_epi8(bytes, least), most);
}

C266_INLINE void pad_row(uint8_t *to, const uint8_t *from, const __m256i shuffles[2], bool long_rows)
{
    store_256(to, _mm256_shuffle_epi8(load_256(from), shuffles[0]));
    if (long_rows)
        store_128(to + 32, _mm_shuffle_epi8(load_128(from + 32), _mm256_castsi256_si128(shuffles[1])));
}

C266_INLINE void pad_planes(const C266InterBlock *padded, const C266InterSource *window, int move_x, int move_y,
                            bool long_rows)
{
    int last = padded->width - 1 - move_x, height = padded->height;
    const __m256i shuffles[2] = {edge_shuffle(0, -move_x, last), edge_shuffle(32 / SAMPLE_SIZE, -move_x, last)};
    ptrdiff_t stride = window->stride, edge_row = move_y < 0 ? 0 : height - 1;
    ptrdiff_t beyond = move_y < 0 ? -C266_DMVR_RANGE : height;

    for (int plane = 0; plane < 2 && padded->samples[plane]; plane++) {
        const uint8_t *from = window->samples[plane] + move_x * SAMPLE_SIZE;
        uint8_t *to = padded->samples[plane] - (ptrdiff_t)move_y * C266_PADDED_STRIDE;

        for (int y = 0; y < C266_DMVR_RANGE; y++)
            pad_row(to + (beyond + y) * C266_PADDED_STRIDE, from + edge_row * stride, shuffles, long_rows);
        pad_row(to, from, shuffles, long_rows);
        for (int rows = height - 1; rows > 0; rows -= 2) {
#pragma GCC unroll 2
            for (int i = 0; i < 2; i++) {
                to += C266_PADDED_STRIDE;
                from += stride;
                c266_prefetch_ahead(from);
                pad_row(to, from, shuffles, long_rows);
            }
        }
    }
}

static void pad_window(const C266InterBlock *padded, const C266InterSource *window, int move_x, int move_y)
{
    if (sizeof(Sample) == 2 && padded->width > 16)
        pad_planes(padded, window, move_x, move_y, true);
    else
        pad_planes(padded, window, move_x, move_y, false);
}

typedef struct {
    __m256i x[C266_REFINEMENT_SIZE], y[C266_REFINEMENT_SIZE];
} Gradients;

C266_INLINE __m256i load_values(const int16_t *values, ptrdiff_t y, int width)
{
    return width == 16 ? load_256(values + 16 * y) : load_both_lanes(values + 8 * y);
}

C266_INLINE __m256i horizontal_gradient(__m256i row, const uint8_t *nearest, int width, int bit_depth)
{
    /* The sample to the left ends the low lane, and the one to the right starts the high lane. */
    __m256i sides =
        coarse_values(load_sample_lanes(nearest - 8 * SAMPLE_SIZE, nearest + width * SAMPLE_SIZE), bit_depth);
    __m256i before = _mm256_permute2x128_si256(sides, row, 0x20);
    __m256i after =
        width == 16 ? _mm256_permute2x128_si256(row, sides, 0x31) : _mm256_permute2x128_si256(sides, sides, 0x11);

    return _mm256_sub_epi16(_mm256_alignr_epi8(after, row, 2), _mm256_alignr_epi8(row, before, 14));
}

C266_INLINE void measure_gradients(Gradients *gradients, const C266FlowSource *source, int width, int height,
                                   int bit_depth)
{
    const int16_t *values = source->values;
    const uint8_t *nearest = source->nearest;
    ptrdiff_t stride = source->stride;
    __m256i above = coarse_values(load_16_samples((const Sample *)(nearest - stride)), bit_depth);
    __m256i row = _mm256_srai_epi16(load_values(values, 0, width), 6);
    int y = 0;

    for (; y < height - 1; y++, nearest += stride) {
        __m256i below = _mm256_srai_epi16(load_values(values, y + 1, width), 6);

        gradients->x[y] = horizontal_gradient(row, nearest, width, bit_depth);
        gradients->y[y] = _mm256_sub_epi16(below, above);
        above = row;
        row = below;
    }
    gradients->x[y] = horizontal_gradient(row, nearest, width, bit_depth);
    gradients->y[y] =
        _mm256_sub_epi16(coarse_values(load_16_samples((const Sample *)(nearest + stride)), bit_depth), above);
}

/* What the flow is estimated from. */
typedef struct {
    __m256i size_x, size_y, cross, change_x, change_y;
} Moments;

typedef struct {
    const int16_t *values[2];
    const Gradients *gradients;
    int width;
} FlowBlock;

C266_INLINE Moments row_moments(const FlowBlock *block, int y)
{
    __m256i along_x = _mm256_srai_epi16(_mm256_add_epi16(block->gradients[0].x[y], block->gradients[1].x[y]), 1);
    __m256i along_y = _mm256_srai_epi16(_mm256_add_epi16(block->gradients[0].y[y], block->gradients[1].y[y]), 1);
    __m256i change = _mm256_sub_epi16(_mm256_srai_epi16(load_values(block->values[1], y, block->width), 4),
                                      _mm256_srai_epi16(load_values(block->values[0], y, block->width), 4));

    return (Moments){_mm256_abs_epi16(along_x), _mm256_abs_epi16(along_y), _mm256_sign_epi16(along_x, along_y),
                     _mm256_sign_epi16(change, along_x), _mm256_sign_epi16(change, along_y)};
}

C266_INLINE Moments add_moments(Moments a, Moments b)
{
    return (Moments){_mm256_add_epi16(a.size_x, b.size_x), _mm256_add_epi16(a.size_y, b.size_y),
                     _mm256_add_epi16(a.cross, b.cross), _mm256_add_epi16(a.change_x, b.change_x),
                     _mm256_add_epi16(a.change_y, b.change_y)};
}

/* Sums each subblock's four columns and the one to either side, into two 32-bit halves. */
C266_INLINE __m256i sum_windows(__m256i columns, int width)
{
    __m256i pairs = width == 16 ? _mm256_setr_epi32(0, 2, 1, 4, 3, 6, 5, 7) : _mm256_setr_epi32(0, 2, 1, 3, 0, 0, 0, 0);
    __m256i picks = width == 16 ? _mm256_setr_epi16(1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1)
                                : _mm256_setr_epi16(1, 0, 1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0);

    return _mm256_add_epi32(_mm256_madd_epi16(columns, _mm256_set1_epi16(1)),
                            _mm256_madd_epi16(_mm256_permutevar8x32_epi32(columns, pairs), picks));
}

/* Each lane gets its two subblocks of the upper row, then its two of the lower. */
C266_INLINE __m256i sum_subblocks(__m256i upper, __m256i lower, int width)
{
    return _mm256_hadd_epi32(sum_windows(upper, width), sum_windows(lower, width));
}

/* Where the denominator is 0, so is the numerator. */
C266_INLINE __m256i limited_ratio(__m256i numerator, __m256i denominator)
{
    __m256i exponent = _mm256_srli_epi32(_mm256_castps_si256(_mm256_cvtepi32_ps(denominator)), 23);
    __m256i ratio = _mm256_srav_epi32(numerator, _mm256_sub_epi32(exponent, _mm256_set1_epi32(127)));

    return _mm256_min_epi32(_mm256_max_epi32(ratio, _mm256_set1_epi32(-C266_BDOF_LIMIT)),
                            _mm256_set1_epi32(C266_BDOF_LIMIT));
}

typedef struct {
    __m256i x, y;
} Flow;

C266_INLINE Flow estimate_flow(const Moments *upper, const Moments *lower, int width)
{
    __m256i x = limited_ratio(_mm256_slli_epi32(sum_subblocks(upper->change_x, lower->change_x, width), 2),
                              sum_subblocks(upper->size_x, lower->size_x, width));
    __m256i explained = _mm256_srai_epi32(_mm256_mullo_epi32(x, sum_subblocks(upper->cross, lower->cross, width)), 1);
    __m256i change = _mm256_slli_epi32(sum_subblocks(upper->change_y, lower->change_y, width), 2);

    return (Flow){
        x, limited_ratio(_mm256_sub_epi32(change, explained), sum_subblocks(upper->size_y, lower->size_y, width))};
}

/* Sums the six rows around each row of subblocks. The two at a boundary count for both sides. */
C266_INLINE void sum_moments(const FlowBlock *block, int height, Moments *sums)
{
    Moments boundary = row_moments(block, 0);

    boundary = add_moments(boundary, boundary);
    for (int y = 0; y < height; y += 4) {
        Moments sum = add_moments(add_moments(boundary, row_moments(block, y + 1)), row_moments(block, y + 2));

        boundary = add_moments(row_moments(block, y + 3), row_moments(block, MIN(y + 4, height - 1)));
        *sums++ = add_moments(sum, boundary);
    }
}

C266_INLINE __m256i flow_change(const Gradients *gradients, int y, Flow flow)
{
    return _mm256_add_epi16(_mm256_mullo_epi16(gradients->x[y], flow.x), _mm256_mullo_epi16(gradients->y[y], flow.y));
}

C266_INLINE void apply_flow(const C266InterBlock *output, const FlowBlock *block, int top, Flow subblocks,
                            Rounding rounding)
{
    __m256i spread =
        _mm256_add_epi8(_mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 0, 1, 0, 1, 0, 1, 4, 5, 4, 5, 4, 5, 4, 5)),
                        _mm256_set1_epi8((char)(top & 4 ? 8 : 0)));
    Flow flow = {_mm256_shuffle_epi8(subblocks.x, spread), _mm256_shuffle_epi8(subblocks.y, spread)};

#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        /* Each side stays within 16 bits with its own correction, which their joint one might not. */
        int y = top + i;
        __m256i first = _mm256_add_epi16(load_values(block->values[0], y, block->width),
                                         flow_change(&block->gradients[0], y, flow));
        __m256i second = _mm256_sub_epi16(load_values(block->values[1], y, block->width),
                                          flow_change(&block->gradients[1], y, flow));
        __m256i samples = mean_samples(first, second, rounding);
        Sample *to = sample_row(output->samples[0], output->stride, y);

        if (block->width == 16)
            store_16_samples(to, samples);
        else
            store_8_samples(to, _mm256_castsi256_si128(samples));
    }
}

C266_INLINE void bdof_of_width(C266InterBlock output, const C266FlowSource sources[2], int width)
{
    int bit_depth = C266_DEPTH(output.bit_depth);
    Gradients gradients[2];
    const FlowBlock block = {{sources[0].values, sources[1].values}, gradients, width};
    Moments sums[C266_REFINEMENT_SIZE / 4];
    Flow flows[C266_REFINEMENT_SIZE / 8];
    Rounding rounding = rounding_for(bit_depth);

    for (int side = 0; side < 2; side++)
        measure_gradients(&gradients[side], &sources[side], width, output.height, bit_depth);
    sum_moments(&block, output.height, sums);
    for (int y = 0; y < output.height; y += 8)
        flows[y >> 3] = estimate_flow(&sums[y >> 2], &sums[(y >> 2) + 1], width);
    for (int y = 0; y < output.height; y += 4)
        apply_flow(&output, &block, y, flows[y >> 3], rounding);
}

static void bdof(const C266InterBlock *block, const C266FlowSource sources[2])
{
    if (block->width == 16)
        bdof_of_width(*block, sources, 16);
    else
        bdof_of_width(*block, sources, 8);
}

void C266_TEMPLATE(c266_refinement_init_avx2)(C266InterDsp *dsp)
{
    dsp->dmvr_search = dmvr_search;
    dsp->pad_window = pad_window;
    dsp->bdof = bdof;
}
