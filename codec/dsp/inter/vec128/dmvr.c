/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decoder-side motion vector refinement: the search, and the padding of what is predicted from its result. */
#include "dsp/inter/vec128/filter.h"

#define SEARCH_ROWS (C266_REFINEMENT_SIZE + 2 * C266_DMVR_RANGE)
#define OFFSET_COUNT (C266_DMVR_SPAN * C266_DMVR_SPAN)

/* Each row has a cache line to itself, so that no load at any offset is split. */
typedef struct {
    alignas(64) int16_t rows[SEARCH_ROWS][32];
} SearchArea;

C266_INLINE Words load_deepened(Row row, bool split, ptrdiff_t x, int bit_depth)
{
    return load_row(row, split, x) << (C266_DMVR_BITS - bit_depth);
}

C266_INLINE Words mix_across(Row row, bool split, Words share, int bit_depth)
{
    return part_way(load_deepened(row, split, 0, bit_depth), load_deepened(row, split, 1, bit_depth), share);
}

C266_INLINE const uint8_t *search_corner(const C266DmvrSource *source, ptrdiff_t x)
{
    return source->samples - C266_DMVR_RANGE * source->stride + (x - C266_DMVR_RANGE) * SAMPLE_SIZE;
}

/* Eight columns of one side; or if split, four of each. */
C266_INLINE void interpolate_columns(SearchArea *areas, const C266DmvrSource *sources, bool split, ptrdiff_t x,
                                     int rows, int bit_depth)
{
    const C266DmvrSource low = sources[0], high = sources[split];
    Row row = {search_corner(&low, x), search_corner(&high, x)};
    Words share_x = low_halves(all_words(low.fraction_x << 11), all_words(high.fraction_x << 11));
    Words share_y = low_halves(all_words(low.fraction_y << 11), all_words(high.fraction_y << 11));
    Words above = mix_across(row, split, share_x, bit_depth);

#pragma GCC unroll 4
    for (int y = 0; y < rows; y++) {
        row = (Row){row.low + low.stride, row.high + high.stride};

        Words below = mix_across(row, split, share_x, bit_depth), result = part_way(above, below, share_y);
        store_words(&areas[0].rows[y][x], result);
        if (split) {
            store_half(&areas[1].rows[y][x], result, 1);
            c266_prefetch_ahead(row.low);
            c266_prefetch_ahead(row.high);
        }
        above = below;
    }
}

C266_INLINE void copy_area(SearchArea *area, const C266DmvrSource *source, int rows, int bit_depth)
{
    const uint8_t *from = search_corner(source, 0);

    for (ptrdiff_t y = 0, stride = source->stride; y < rows; y++, from += stride) {
        UNROLL
        for (int x = 0; x < SEARCH_ROWS; x += 8)
            store_words(&area->rows[y][x], load_deepened((Row){from, from}, false, x, bit_depth));
    }
}

/* The differences at one offset. The two sides move in opposite directions, and only every other row counts. */
C266_INLINE Ints offset_costs(const SearchArea areas[2], int left, ptrdiff_t top, int width, int height)
{
    Words sum = {0};

    UNROLL
    for (int y = 0; y < height; y += 2) {
        const int16_t *first = &areas[0].rows[top + y][left];
        const int16_t *second = &areas[1].rows[2 * C266_DMVR_RANGE - top + y][2 * C266_DMVR_RANGE - left];

        UNROLL
        for (int x = 0; x < width; x += 8)
            sum += abs_words(left == 0                     ? load_words(second + x) - load_aligned(first + x)
                             : left == 2 * C266_DMVR_RANGE ? load_words(first + x) - load_aligned(second + x)
                                                           : load_words(first + x) - load_words(second + x));
        PIN(sum);
    }
    return sum_word_pairs(sum);
}

/* Ranks the 24 offsets around the centre by cost and then by index. The last one borrows the centre's place. */
static int cheapest_offset(Ints parts[OFFSET_COUNT], int32_t costs[32])
{
    int centre_cost = costs[C266_DMVR_CENTRE];
    Ints ranks = all_ints(INT32_MAX);

    parts[C266_DMVR_CENTRE] = parts[OFFSET_COUNT - 1];
    UNROLL
    for (int i = 0; i < OFFSET_COUNT - 1; i += 4) {
        Ints totals = sum_int_pairs(sum_int_pairs(parts[i], parts[i + 1]), sum_int_pairs(parts[i + 2], parts[i + 3]));

        store_words(costs + i, (Words)totals);
        ranks =
            min_ints(ranks, totals << 5 | (Ints){i == C266_DMVR_CENTRE ? OFFSET_COUNT - 1 : i, i + 1, i + 2, i + 3});
    }
    costs[OFFSET_COUNT - 1] = costs[C266_DMVR_CENTRE];
    costs[C266_DMVR_CENTRE] = centre_cost;
    ranks = min_ints(ranks, SHUFFLE(ranks, ranks, 2, 3, 0, 1));

    int rank = MIN(ranks[0], ranks[1]);
    return rank >> 5 < centre_cost ? rank & 31 : C266_DMVR_CENTRE;
}

/* True if the centre is good enough to end the search. */
C266_INLINE bool rate_centre(int cost, int width, int height, int32_t costs[32])
{
    costs[C266_DMVR_CENTRE] = cost - (cost >> 2);
    return costs[C266_DMVR_CENTRE] < width * height;
}

C266_INLINE int compare_offsets(const SearchArea areas[2], int width, int height, int32_t costs[32])
{
    Ints parts[OFFSET_COUNT];

    if (rate_centre(total_of_ints(offset_costs(areas, C266_DMVR_RANGE, C266_DMVR_RANGE, width, height)), width, height,
                    costs))
        return C266_DMVR_CENTRE;
    KEEP_ROLLED
    for (ptrdiff_t top = 0; top < C266_DMVR_SPAN; top++) {
        UNROLL
        for (int left = 0; left < C266_DMVR_SPAN; left++)
            parts[top * C266_DMVR_SPAN + left] = offset_costs(areas, left, top, width, height);
    }
    return cheapest_offset(parts, costs);
}

C266_INLINE int unfiltered_centre_cost(const C266DmvrSource sources[2], int width, int height)
{
    Words sum = {0};

    for (int y = 0; y < height; y += 2) {
        const Sample *first = const_sample_row(sources[0].samples, sources[0].stride, y);
        const Sample *second = const_sample_row(sources[1].samples, sources[1].stride, y);

        sum += abs_words(load_8_samples(first) - load_8_samples(second));
        if (width == 16)
            sum += abs_words(load_8_samples(first + 8) - load_8_samples(second + 8));
    }
    return total_of_words(sum);
}

/* False if the search has ended at the centre. */
C266_INLINE bool fill_areas(SearchArea areas[2], const C266DmvrSource sources[2], int width, int height, int bit_depth,
                            int32_t costs[32])
{
    int rows = height + 2 * C266_DMVR_RANGE;

    /* Still parts of a picture have no fractions, and mostly end here. */
    if (!(sources[0].fraction_x | sources[0].fraction_y | sources[1].fraction_x | sources[1].fraction_y)) {
        if (rate_centre(unfiltered_centre_cost(sources, width, height) << (C266_DMVR_BITS - bit_depth), width, height,
                        costs))
            return false;
        for (int side = 0; side < 2; side++)
            copy_area(&areas[side], &sources[side], rows, bit_depth);
        return true;
    }
    interpolate_columns(areas, sources, true, width, rows, bit_depth);
    KEEP_ROLLED
    for (int strip = 0; strip < width / 4; strip++)
        interpolate_columns(&areas[strip & 1], &sources[strip & 1], false, (strip & 2) * 4, rows, bit_depth);
    return true;
}

static int dmvr_search(const C266DmvrSource sources[2], int width, int height, int bit_depth, int32_t costs[32])
{
    SearchArea areas[2];

    /* The compiler unrolls better for knowing the two heights, and a constant depth spares 10 bits their shifts. */
    height = height == 16 ? 16 : 8;
    if (!(C266_DEPTH(bit_depth) == C266_DMVR_BITS
              ? fill_areas(areas, sources, width, height, C266_DMVR_BITS, costs)
              : fill_areas(areas, sources, width, height, sizeof(Sample) == 1 ? 8 : 9, costs)))
        return C266_DMVR_CENTRE;
    if (width == 8)
        return height == 16 ? compare_offsets(areas, 8, 16, costs) : compare_offsets(areas, 8, 8, costs);
    return height == 16 ? compare_offsets(areas, 16, 16, costs) : compare_offsets(areas, 16, 8, costs);
}

#define VECTOR_SAMPLES (16 / (int)sizeof(Sample))

/* For the vector from sample first on: the indices that repeat the samples at low and high outwards.
 * The widths are such that those two share a vector with the samples that they replace. */
C266_INLINE Bytes edge_indices(int first, int low, int high)
{
    const Bytes bytes = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    Bytes within_sample = bytes & (uint8_t)(sizeof(Sample) - 1);
    Bytes least = within_sample + all_bytes(MAX(low - first, 0) * (int)sizeof(Sample));

    return min_bytes(max_bytes(bytes, least), within_sample + all_bytes((high - first) * (int)sizeof(Sample)));
}

C266_INLINE void pad_row(uint8_t *to, const uint8_t *from, const Bytes *indices, int vectors)
{
    UNROLL
    for (ptrdiff_t i = 0; i < vectors; i++)
        store_bytes(to + 16 * i, look_up(load_bytes(from + 16 * i), indices[i]));
}

C266_INLINE void pad_planes(const C266InterBlock *padded, const C266InterSource *window, int move_x, int move_y,
                            int vectors)
{
    ptrdiff_t height = padded->height, stride = window->stride;
    Bytes indices[3];

    UNROLL
    for (int i = 0; i < vectors; i++)
        indices[i] = edge_indices(i * VECTOR_SAMPLES, -move_x, padded->width - 1 - move_x);
    for (int plane = 0; plane < 2 && padded->samples[plane]; plane++) {
        const uint8_t *from = window->samples[plane] + move_x * SAMPLE_SIZE;
        uint8_t *to = padded->samples[plane] - (ptrdiff_t)move_y * C266_PADDED_STRIDE;

        UNROLL
        for (int y = 0; y < C266_DMVR_RANGE; y++)
            pad_row(to + (move_y < 0 ? -1 - y : height + y) * C266_PADDED_STRIDE,
                    from + (move_y < 0 ? 0 : height - 1) * stride, indices, vectors);
        for (ptrdiff_t y = 0; y < height; y++, from += stride, to += C266_PADDED_STRIDE) {
            c266_prefetch_ahead(from);
            pad_row(to, from, indices, vectors);
        }
    }
}

static void pad_window(const C266InterBlock *padded, const C266InterSource *window, int move_x, int move_y)
{
    if (padded->width < VECTOR_SAMPLES)
        pad_planes(padded, window, move_x, move_y, 1);
    else if (sizeof(Sample) == 1 || padded->width < 2 * VECTOR_SAMPLES)
        pad_planes(padded, window, move_x, move_y, 2);
    else
        pad_planes(padded, window, move_x, move_y, 3);
}

void C266_TEMPLATE(c266_dmvr_init_vec128)(C266InterDsp *dsp)
{
    dsp->dmvr_search = dmvr_search;
    dsp->pad_window = pad_window;
}
