/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bi-directional optical flow. A block is one or two strips of eight columns. */
#include "dsp/inter/vec128/filter.h"

/* Of one strip of one side. */
typedef struct {
    Words x[C266_REFINEMENT_SIZE], y[C266_REFINEMENT_SIZE];
} Gradients;

/* What the flow is estimated from. */
enum {
    SIZE_X,
    SIZE_Y,
    CROSS,
    CHANGE_X,
    CHANGE_Y,
    MOMENT_COUNT,
};

typedef struct {
    Words of[MOMENT_COUNT];
} Moments;

typedef struct {
    const int16_t *values[2];
    Gradients gradients[2];
    Moments moments[C266_REFINEMENT_SIZE / 4]; /* summed down the six rows around each row of subblocks */
} Strip;

/* The strips of a row, with the ring's samples beside them. */
C266_INLINE void measure_row(Strip *strips, int side, int width, ptrdiff_t y, const Words row[2],
                             const uint8_t *nearest, int bit_depth)
{
    Words ring = coarse_values(load_sample_halves(nearest + width * SAMPLE_SIZE, nearest - 4 * SAMPLE_SIZE), bit_depth);

    strips[0].gradients[side].x[y] = SLIDE(row[0], width == 16 ? row[1] : ring, 1) - SLIDE(ring, row[0], 7);
    if (width == 16)
        strips[1].gradients[side].x[y] = SLIDE(row[1], ring, 1) - SLIDE(row[0], row[1], 7);
}

C266_INLINE void measure_gradients(Strip *strips, int side, C266FlowSource source, int width, int height, int bit_depth)
{
    Words above[2], row[2];

    UNROLL
    for (ptrdiff_t i = 0; i < width / 8; i++) {
        strips[i].values[side] = source.values + 8 * i;
        above[i] =
            coarse_values(load_8_samples(const_sample_row(source.nearest, source.stride, -1) + 8 * i), bit_depth);
        row[i] = load_aligned(source.values + 8 * i) >> 6;
    }
    for (ptrdiff_t y = 0; y < height; y++, source.nearest += source.stride) {
        measure_row(strips, side, width, y, row, source.nearest, bit_depth);
        UNROLL
        for (ptrdiff_t i = 0; i < width / 8; i++) {
            Words below =
                G_LIKELY(y + 1 < height)
                    ? load_aligned(source.values + (y + 1) * width + 8 * i) >> 6
                    : coarse_values(load_8_samples(const_sample_row(source.nearest, source.stride, 1) + 8 * i),
                                    bit_depth);

            strips[i].gradients[side].y[y] = below - above[i];
            above[i] = row[i];
            row[i] = below;
        }
    }
}

C266_INLINE Moments add_row(Moments sums, const Strip *strip, int width, ptrdiff_t y)
{
    Words along_x = (strip->gradients[0].x[y] + strip->gradients[1].x[y]) >> 1;
    Words along_y = (strip->gradients[0].y[y] + strip->gradients[1].y[y]) >> 1;
    Words change =
        (load_aligned(strip->values[1] + y * width) >> 4) - (load_aligned(strip->values[0] + y * width) >> 4);
    const Moments row = {{abs_words(along_x), abs_words(along_y), with_sign(along_x, along_y),
                          with_sign(change, along_x), with_sign(change, along_y)}};

    UNROLL
    for (int i = 0; i < MOMENT_COUNT; i++) {
        sums.of[i] += row.of[i];
        PIN(sums.of[i]);
    }
    return sums;
}

/* The two rows at a boundary between subblocks count for both sides; the block's edge rows count twice. */
C266_INLINE void sum_moments(Strip *strip, int width, int height)
{
    Moments boundary = add_row(add_row((Moments){0}, strip, width, 0), strip, width, 0);

    for (ptrdiff_t y = 0; y < height; y += 4) {
        Moments inner = add_row(add_row(boundary, strip, width, y + 1), strip, width, y + 2);

        boundary = add_row(add_row((Moments){0}, strip, width, y + 3), strip, width, MIN(y + 4, height - 1));
        UNROLL
        for (int i = 0; i < MOMENT_COUNT; i++)
            strip->moments[y >> 2].of[i] = inner.of[i] + boundary.of[i];
    }
}

/* Two halves of the sum of each subblock's six columns, from a strip moved by one column either way. */
C266_INLINE Ints half_windows(Words from_left, Words from_right)
{
    return sum_word_pairs(from_left) + dot_pairs(from_right, (Words){0, 0, 1, 1, 0, 0, 1, 1});
}

/* For four subblocks: those of two strips side by side, or of two rows of a lone strip. */
C266_INLINE Ints sum_windows(const Moments *first, const Moments *second, int moment, int width)
{
    Words a = first->of[moment], b = second->of[moment];

    return sum_int_pairs(half_windows(SHUFFLE(a, a, 0, 0, 1, 2, 3, 4, 5, 6),
                                      width == 16 ? SLIDE(a, b, 1) : SHUFFLE(a, a, 1, 2, 3, 4, 5, 6, 7, 7)),
                         half_windows(width == 16 ? SLIDE(a, b, 7) : SHUFFLE(b, b, 0, 0, 1, 2, 3, 4, 5, 6),
                                      SHUFFLE(b, b, 1, 2, 3, 4, 5, 6, 7, 7)));
}

/* Lanes cannot shift by counts of their own, so this multiplies by a power of two as floats, which is exact. Raising
 * the result above zero makes the conversion round down. Where the denominator is 0, so is the numerator. */
C266_INLINE Ints limited_ratio(Ints numerator, Ints denominator)
{
    Floats factor = (Floats)(0x7f000000 - ((Ints) __builtin_convertvector(denominator, Floats) & 0x7f800000));
    Floats raised = __builtin_convertvector(numerator, Floats) * factor + all_floats(C266_BDOF_LIMIT);

    return min_ints(max_ints(__builtin_convertvector(raised, Ints), (Ints){0}), all_ints(2 * C266_BDOF_LIMIT)) -
           C266_BDOF_LIMIT;
}

/* Each subblock's x twice, then its y twice. */
C266_INLINE void estimate_flow(Words flows[2], const Moments *first, const Moments *second, int width)
{
    Ints x = limited_ratio(sum_windows(first, second, CHANGE_X, width) * 4, sum_windows(first, second, SIZE_X, width));
    Ints change = sum_windows(first, second, CHANGE_Y, width) * 4 - (x * sum_windows(first, second, CROSS, width) >> 1);
    Words both = pack_words(x, limited_ratio(change, sum_windows(first, second, SIZE_Y, width)));

    flows[0] = SHUFFLE(both, both, 0, 0, 1, 1, 4, 4, 5, 5);
    flows[1] = SHUFFLE(both, both, 2, 2, 3, 3, 6, 6, 7, 7);
}

C266_INLINE void apply_flow(const C266InterBlock *block, const Strip *strip, int width, ptrdiff_t left, ptrdiff_t top,
                            Words flow)
{
    Words flow_x = zip_low(flow, flow), flow_y = zip_high(flow, flow);

    UNROLL
    for (int i = 0; i < 4; i++) {
        /* Each side stays within 16 bits with its own correction, which their joint one might not. */
        ptrdiff_t y = top + i;
        Words first = load_aligned(strip->values[0] + y * width) + strip->gradients[0].x[y] * flow_x +
                      strip->gradients[0].y[y] * flow_y;
        Words second = load_aligned(strip->values[1] + y * width) - strip->gradients[1].x[y] * flow_x -
                       strip->gradients[1].y[y] * flow_y;

        store_samples(block->samples[0] + y * block->stride + left * SAMPLE_SIZE,
                      mean_samples(first, second, C266_DEPTH(block->bit_depth)), 8);
    }
}

C266_INLINE void bdof_of_width(C266InterBlock block, const C266FlowSource sources[2], int width)
{
    bool wide = width == 16;
    Words flows[C266_REFINEMENT_SIZE / 4][2];
    Strip strips[2];

    KEEP_ROLLED
    for (int side = 0; side < 2; side++)
        measure_gradients(strips, side, sources[side], width, block.height, block.bit_depth);
    KEEP_ROLLED
    for (int i = 0; i <= wide; i++)
        sum_moments(&strips[i], width, block.height);
    for (ptrdiff_t row = 0; 4 * row < block.height; row += 2 - wide)
        estimate_flow(flows[row], &strips[0].moments[row], &strips[wide].moments[row + !wide], width);
    for (ptrdiff_t row = 0; 4 * row < block.height; row++) {
        KEEP_ROLLED
        for (ptrdiff_t i = 0; i <= wide; i++)
            apply_flow(&block, &strips[i], width, 8 * i, 4 * row, wide ? flows[row][i] : flows[row & 2][row & 1]);
    }
}

static void bdof(const C266InterBlock *block, const C266FlowSource sources[2])
{
    if (block->width == 8)
        bdof_of_width(*block, sources, 8);
    else
        bdof_of_width(*block, sources, 16);
}

void C266_TEMPLATE(c266_bdof_init_vec128)(C266InterDsp *dsp)
{
    dsp->bdof = bdof;
}
