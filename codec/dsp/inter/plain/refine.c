/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* DMVR and BDOF in plain C. */
#include "dsp/inter/parts.h"
#include "dsp/template.h"

#define SEARCH_SIZE (C266_REFINEMENT_SIZE + 2 * C266_DMVR_RANGE)

typedef struct {
    int16_t rows[SEARCH_SIZE][SEARCH_SIZE];
} SearchArea;

C266_INLINE int16_t mix(int first, int second, int sixteenths)
{
    return (int16_t)((first * (16 - sixteenths) + second * sixteenths + 8) >> 4);
}

static void interpolate_bilinear(SearchArea *area, const C266DmvrSource *source, int width, int height, int bit_depth)
{
    int16_t rows[SEARCH_SIZE + 1][SEARCH_SIZE];
    int shift = C266_DMVR_BITS - C266_DEPTH(bit_depth);

    for (int y = 0; y <= height; y++) {
        const Sample *from = const_sample_row(source->samples, source->stride, y - C266_DMVR_RANGE) - C266_DMVR_RANGE;

        for (int x = 0; x < width; x++)
            rows[y][x] = mix(from[x] << shift, from[x + 1] << shift, source->fraction_x);
        for (int x = 0; x < width && y > 0; x++)
            area->rows[y - 1][x] = mix(rows[y - 1][x], rows[y][x], source->fraction_y);
    }
}

/* The two sides move in opposite directions, and only every other row counts. */
static int32_t offset_cost(const SearchArea areas[2], int index, int width, int height)
{
    int left = index % C266_DMVR_SPAN, top = index / C266_DMVR_SPAN, cost = 0;

    for (int y = 0; y < height; y += 2) {
        const int16_t *first = &areas[0].rows[top + y][left];
        const int16_t *second = &areas[1].rows[2 * C266_DMVR_RANGE - top + y][2 * C266_DMVR_RANGE - left];

        for (int x = 0; x < width; x++)
            cost += abs(first[x] - second[x]);
    }
    return cost;
}

static int dmvr_search(const C266DmvrSource sources[2], int width, int height, int bit_depth, int32_t costs[32])
{
    SearchArea areas[2];
    int best = C266_DMVR_CENTRE;

    for (int side = 0; side < 2; side++)
        interpolate_bilinear(&areas[side], &sources[side], width + 2 * C266_DMVR_RANGE, height + 2 * C266_DMVR_RANGE,
                             bit_depth);
    costs[best] = offset_cost(areas, best, width, height);
    costs[best] -= costs[best] >> 2;
    if (costs[best] < width * height)
        return best;

    for (int i = 0; i < C266_DMVR_SPAN * C266_DMVR_SPAN; i++) {
        if (i != C266_DMVR_CENTRE)
            costs[i] = offset_cost(areas, i, width, height);
        if (costs[i] < costs[best])
            best = i;
    }
    return best;
}

static void pad_window(const C266InterBlock *padded, const C266InterSource *window, int move_x, int move_y)
{
    int width = padded->width, height = padded->height;

    for (int plane = 0; plane < 2 && padded->samples[plane]; plane++) {
        for (int y = 0; y < height; y++) {
            const Sample *from =
                const_sample_row(window->samples[plane], window->stride, c266_clip(y + move_y, 0, height - 1));
            Sample *to = sample_row(padded->samples[plane], C266_PADDED_STRIDE, y);

            for (int x = 0; x < width; x++)
                to[x] = from[c266_clip(x + move_x, 0, width - 1)];
        }
    }
}

typedef struct {
    int16_t x[C266_REFINEMENT_SIZE][C266_REFINEMENT_SIZE], y[C266_REFINEMENT_SIZE][C266_REFINEMENT_SIZE];
} Gradients;

static void measure_gradients(Gradients *gradients, const C266FlowSource *source, int width, int height, int bit_depth)
{
    int16_t coarse[C266_REFINEMENT_SIZE + 2][C266_REFINEMENT_SIZE + 2];

    for (int y = -1; y <= height; y++) {
        const Sample *nearest = const_sample_row(source->nearest, source->stride, y);

        for (int x = -1; x <= width; x++) {
            bool inside = x >= 0 && x < width && y >= 0 && y < height;
            int value = inside ? source->values[y * width + x]
                               : (nearest[x] << (C266_INTER_BITS - bit_depth)) - C266_INTER_BIAS;

            coarse[y + 1][x + 1] = (int16_t)(value >> 6);
        }
    }
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            gradients->x[y][x] = (int16_t)(coarse[y + 1][x + 2] - coarse[y + 1][x]);
            gradients->y[y][x] = (int16_t)(coarse[y + 2][x + 1] - coarse[y][x + 1]);
        }
    }
}

typedef struct {
    int x, y;
} Flow;

static int with_sign_of(int value, int sign)
{
    return ((sign > 0) - (sign < 0)) * value;
}

static int limited_ratio(int numerator, int denominator)
{
    return denominator ? c266_clip(numerator >> c266_log2((uint32_t)denominator), -C266_BDOF_LIMIT, C266_BDOF_LIMIT)
                       : 0;
}

/* From the 6x6 samples around a 4x4 subblock; those outside the block repeat its edge. */
static Flow estimate_flow(const C266InterBlock *block, const C266FlowSource sources[2], const Gradients gradients[2],
                          int left, int top)
{
    int size_x = 0, size_y = 0, cross = 0, change_x = 0, change_y = 0;

    for (int row = top - 1; row < top + 5; row++) {
        for (int column = left - 1; column < left + 5; column++) {
            int x = c266_clip(column, 0, block->width - 1), y = c266_clip(row, 0, block->height - 1);
            int along_x = (gradients[0].x[y][x] + gradients[1].x[y][x]) >> 1;
            int along_y = (gradients[0].y[y][x] + gradients[1].y[y][x]) >> 1;
            int change =
                (sources[1].values[y * block->width + x] >> 4) - (sources[0].values[y * block->width + x] >> 4);

            size_x += abs(along_x);
            size_y += abs(along_y);
            cross += with_sign_of(along_x, along_y);
            change_x += with_sign_of(change, along_x);
            change_y += with_sign_of(change, along_y);
        }
    }

    int flow_x = limited_ratio(4 * change_x, size_x);
    return (Flow){flow_x, limited_ratio(4 * change_y - (flow_x * cross >> 1), size_y)};
}

static void bdof(const C266InterBlock *block, const C266FlowSource sources[2])
{
    int width = block->width, bit_depth = C266_DEPTH(block->bit_depth), shift = C266_INTER_BITS + 1 - bit_depth;
    Gradients gradients[2];

    for (int side = 0; side < 2; side++)
        measure_gradients(&gradients[side], &sources[side], width, block->height, bit_depth);
    for (int top = 0; top < block->height; top += 4) {
        for (int left = 0; left < width; left += 4) {
            Flow flow = estimate_flow(block, sources, gradients, left, top);

            for (int i = 0; i < 16; i++) {
                int x = left + i % 4, y = top + i / 4;
                int sum = sources[0].values[y * width + x] + sources[1].values[y * width + x] + 2 * C266_INTER_BIAS +
                          flow.x * (gradients[0].x[y][x] - gradients[1].x[y][x]) +
                          flow.y * (gradients[0].y[y][x] - gradients[1].y[y][x]);

                sample_row(block->samples[0], block->stride, y)[x] =
                    (Sample)c266_clip_sample((sum + (1 << (shift - 1))) >> shift, bit_depth);
            }
        }
    }
}

void C266_TEMPLATE(c266_refinement_init)(C266InterDsp *dsp)
{
    dsp->dmvr_search = dmvr_search;
    dsp->pad_window = pad_window;
    dsp->bdof = bdof;
}
