/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels that compare and describe samples. */
#include "dsp/matching/vec128/init.h"
#include "dsp/vec128.h"

#define ROW_BYTES (C266_MATCH_WIDTH * (ptrdiff_t)sizeof(Sample))

C266_INLINE Bytes load_top_bytes(const Sample *from, int shift)
{
    if (sizeof(Sample) == 1)
        return load_bytes(from);
    return pack_bytes(shift_unsigned(load_words(from), shift), shift_unsigned(load_words(from + 8), shift));
}

C266_INLINE Bytes equal_bytes(Bytes a, Bytes b)
{
    return (Bytes)(a == b);
}

C266_INLINE Bytes bytes_at_least(Bytes bytes, int threshold)
{
    return equal_bytes(max_bytes(bytes, all_bytes(threshold)), bytes);
}

C266_INLINE Bytes speck_key(int table, Bytes bytes)
{
    return look_up(load_bytes(c266_speck_keys[table]), bytes & 15);
}

typedef struct {
    unsigned corners, specks;
} Anchors;

/* Of 16 samples. */
C266_INLINE Anchors find_in_run(const Sample *above, const Sample *row, const Sample *below, int shift)
{
    Bytes here = load_top_bytes(row, shift), left = load_top_bytes(row - 1, shift), up = load_top_bytes(above, shift);
    unsigned fresh = byte_bits(equal_bytes(here, left) | equal_bytes(here, up)) ^ 0xffff;

    if (!fresh)
        return (Anchors){0, 0};

    Bytes up_right = load_top_bytes(above + 1, shift);
    Bytes open = equal_bytes(left, up) & equal_bytes(left, up_right) &
                 equal_bytes(left, load_top_bytes(above - 1, shift)) &
                 equal_bytes(left, load_top_bytes(above + 2, shift));
    Bytes next = load_top_bytes(row + 1, shift), next_below = load_top_bytes(below + 1, shift);
    Bytes contrast = sub_sat_bytes(max_bytes(max_bytes(next, next_below), here), left);
    Bytes drawn = equal_bytes(speck_key(0, here) ^ speck_key(1, left), speck_key(2, up) ^ speck_key(3, up_right));

    contrast = max_bytes(contrast, sub_sat_bytes(left, min_bytes(min_bytes(next, next_below), here)));
    return (Anchors){fresh & byte_bits(open & bytes_at_least(contrast, C266_CORNER_CONTRAST)),
                     fresh & byte_bits(drawn)};
}

static void find_anchors(const uint8_t *samples, ptrdiff_t stride, int rows, int bit_depth, uint64_t *corners,
                         uint64_t *specks)
{
    for (int y = 0; y < rows; y++, samples += stride) {
        const Sample *row = (const Sample *)samples;
        uint64_t row_corners = 0, row_specks = 0;

        __builtin_prefetch(samples + 2 * ROW_BYTES);
        UNROLL
        for (int x = 0; x < C266_MATCH_WIDTH; x += 16) {
            Anchors found = find_in_run(const_sample_row(samples, stride, -1) + x, row + x,
                                        const_sample_row(samples, stride, 1) + x, C266_DEPTH(bit_depth) - 8);

            row_corners |= (uint64_t)found.corners << x;
            row_specks |= (uint64_t)found.specks << x;
        }
        corners[y] = row_corners;
        specks[y] = row_specks;
    }
}

/* Zero in the columns of a vector in which four rows match. */
C266_INLINE Ints column_excess(const uint8_t *a, const uint8_t *b, ptrdiff_t stride, int tolerance, bool exact)
{
    Words most = {0};

    UNROLL
    for (int y = 0; y < 4; y++) {
        Words first = load_words(a + y * stride), second = load_words(b + y * stride);

        most = exact                 ? most | (first ^ second)
               : sizeof(Sample) == 1 ? (Words)max_bytes((Bytes)most, byte_distance((Bytes)first, (Bytes)second))
                                     : max_words(most, abs_words(first - second));
    }
    if (exact)
        return (Ints)most;
    return sizeof(Sample) == 1 ? (Ints)sub_sat_bytes((Bytes)most, all_bytes(tolerance))
                               : (Ints)sub_sat_unsigned(most, all_words(tolerance));
}

C266_INLINE unsigned match_cells(const uint8_t *a, const uint8_t *b, ptrdiff_t stride, int tolerance, bool exact)
{
    unsigned cells = 0;

    UNROLL
    for (int cell = 0; cell < C266_BAND_CELLS; cell += 4, a += ROW_BYTES / 4, b += ROW_BYTES / 4) {
        Ints over = column_excess(a, b, stride, tolerance, exact);

        if (sizeof(Sample) == 2)
            over = (Ints)pack_words(over, column_excess(a + 16, b + 16, stride, tolerance, exact));
        cells |= int_bits(over == 0) << cell;
    }
    return cells;
}

static unsigned match_band(const uint8_t *a, const uint8_t *b, ptrdiff_t stride, int tolerance)
{
    return tolerance ? match_cells(a, b, stride, tolerance, false) : match_cells(a, b, stride, 0, true);
}

/* CTUs are compared from left to right, in more rows than the hardware prefetcher follows. */
static bool rows_equal(const uint8_t *a, const uint8_t *b, ptrdiff_t stride, int rows)
{
    for (ptrdiff_t y = 0, start = 0; y < rows; y++, start += stride) {
        Words unlike = {0};

        __builtin_prefetch(a + start + ROW_BYTES, 0, 2);
        __builtin_prefetch(b + start + ROW_BYTES + 63, 0, 2);
        UNROLL
        for (ptrdiff_t x = 0; x < ROW_BYTES; x += 16)
            unlike |= load_words(a + start + x) ^ load_words(b + start + x);
        if (any_bit(unlike))
            return false;
    }
    return true;
}

/* The sums of each four of 64 small counts. */
C266_INLINE Bytes sum_cells(const Bytes counts[4])
{
    return pack_bytes(sum_byte_pairs(pack_bytes(sum_byte_pairs(counts[0]), sum_byte_pairs(counts[1]))),
                      sum_byte_pairs(pack_bytes(sum_byte_pairs(counts[2]), sum_byte_pairs(counts[3]))));
}

static void measure_band(const uint8_t *bytes, ptrdiff_t stride, C266BandTexture *texture)
{
    const Bytes zero = {0}, cell_starts = {0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12};
    Bytes fresh[4], calm[4], sharp[4];
    unsigned flat = 0;

    for (int i = 0; i < 4; i++, bytes += 16) {
        Bytes first = look_up(load_bytes(bytes), cell_starts), up = load_bytes(bytes - stride), unlike = zero;
        Bytes counts[3] = {all_bytes(4), zero, zero};

        UNROLL
        for (int y = 0; y < 4; y++) {
            Bytes here = load_bytes(bytes + y * stride);
            Bytes across = byte_distance(here, load_bytes(bytes + y * stride - 1)), down = byte_distance(here, up);

            counts[0] += equal_bytes(min_bytes(across, down), zero);
            counts[1] -= equal_bytes(max_bytes(across, down), zero);
            counts[2] -= bytes_at_least(max_bytes(across, down), C266_SHARP_CONTRAST);
            unlike |= here ^ first;
            up = here;
        }
        fresh[i] = counts[0];
        calm[i] = counts[1];
        sharp[i] = counts[2];
        flat |= int_bits((Ints)unlike == 0) << 4 * i;
    }
    store_bytes(texture->fresh, sum_cells(fresh));
    store_bytes(texture->calm, sum_cells(calm));
    store_bytes(texture->sharp, sum_cells(sharp));
    texture->flat = (uint16_t)flat;
}

static unsigned find_byte(const uint8_t *bytes, uint8_t value)
{
    return byte_bits(equal_bytes(load_bytes(bytes), all_bytes(value)));
}

void C266_TEMPLATE(c266_matching_samples_vec128)(C266MatchingDsp *dsp)
{
    dsp->find_anchors = find_anchors;
    dsp->match_band = match_band;
    dsp->rows_equal = rows_equal;
    dsp->measure_band = measure_band;
    dsp->find_byte = find_byte;
}
