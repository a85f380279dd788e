/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Intra prediction kernels in plain C. */
#include "dsp/intra/parts.h"
#include "dsp/template.h"

static Sample *block_row(const C266Block *block, int y)
{
    return sample_row(block->samples, block->stride, y);
}

static Sample clip_to_block(const C266Block *block, int value)
{
    return (Sample)c266_clip_sample(value, C266_DEPTH(block->bit_depth));
}

static void load_column(uint16_t *to, const uint8_t *from, ptrdiff_t stride, int count, int length)
{
    for (int i = 0; i < count; i++)
        to[i] = *const_sample_row(from, stride, i);
    for (int i = count; i < length; i++)
        to[i] = to[count - 1];
}

static void load_row(uint16_t *to, const uint8_t *from, int count, int length)
{
    load_column(to, from, sizeof(Sample), count, length);
}

static void smooth(uint16_t *to, const uint16_t *from, int count)
{
    for (int i = 0; i < count; i++)
        to[i] = (uint16_t)((from[i - 1] + 2 * from[i] + from[i + 1] + 2) >> 2);
}

/* The share, out of 64, that a reference sample has at a distance from its side. */
static int pdpc_weight(int distance, int scale)
{
    return scale != C266_NO_PDPC && distance < 3 << scale ? 32 >> (2 * distance >> scale) : 0;
}

static void combine_with_both_sides(const C266Block *block, const uint16_t *top, const uint16_t *left, int scale)
{
    for (int y = 0; y < block->height; y++) {
        Sample *row = block_row(block, y);
        int top_weight = pdpc_weight(y, scale);
        int reach = top_weight ? block->width : MIN(block->width, 12);

        for (int x = 0; x < reach; x++)
            row[x] += (pdpc_weight(x, scale) * (left[y] - row[x]) + top_weight * (top[x] - row[x]) + 32) >> 6;
    }
}

static void planar(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale)
{
    int width = block->width, height = block->height, shift = c266_log2(width * height) + 1;

    for (int y = 0; y < height; y++) {
        Sample *row = block_row(block, y);

        for (int x = 0; x < width; x++) {
            int down = (height - 1 - y) * top[x] + (y + 1) * left[height];
            int across = (width - 1 - x) * left[y] + (x + 1) * top[width];

            row[x] = (Sample)((down * width + across * height + width * height) >> shift);
        }
    }
    combine_with_both_sides(block, top, left, pdpc_scale);
}

static int sum_of(const uint16_t *samples, int count)
{
    int sum = 0;

    for (int i = 0; i < count; i++)
        sum += samples[i];
    return sum;
}

static void dc(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale)
{
    int width = block->width, height = block->height;
    int top_count = width >= height ? width : 0, left_count = height >= width ? height : 0;
    int count = top_count + left_count;
    Sample mean = (Sample)((sum_of(top, top_count) + sum_of(left, left_count) + count / 2) >> c266_log2(count));

    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            block_row(block, y)[x] = mean;
    combine_with_both_sides(block, top, left, pdpc_scale);
}

static void horizontal(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale)
{
    for (int y = 0; y < block->height; y++) {
        Sample *row = block_row(block, y);
        int weight = pdpc_weight(y, pdpc_scale);

        for (int x = 0; x < block->width; x++)
            row[x] = clip_to_block(block, left[y] + ((weight * (top[x] - top[-1]) + 32) >> 6));
    }
}

static void vertical(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale)
{
    for (int y = 0; y < block->height; y++) {
        Sample *row = block_row(block, y);

        for (int x = 0; x < block->width; x++)
            row[x] = clip_to_block(block, top[x] + ((pdpc_weight(x, pdpc_scale) * (left[y] - top[-1]) + 32) >> 6));
    }
}

static void interpolate_line(int *line, const C266Angular *mode, int y, int length, int bit_depth)
{
    int position = mode->first_position + y * mode->angle, fraction = position & 31;
    const int16_t linear[4] = {0, (int16_t)(64 - 2 * fraction), (int16_t)(2 * fraction), 0};
    const int16_t *taps = mode->filter ? mode->filter[fraction] : linear;
    const uint16_t *from = mode->main + (position >> 5);

    for (int x = 0; x < length; x++) {
        int sum = taps[0] * from[x] + taps[1] * from[x + 1] + taps[2] * from[x + 2] + taps[3] * from[x + 3];

        line[x] = c266_clip_sample((sum + 32) >> 6, bit_depth);
    }
}

static void angular(const C266Block *block, const C266Angular *mode)
{
    int length = mode->transposed ? block->height : block->width;
    int lines = mode->transposed ? block->width : block->height;
    ptrdiff_t along = mode->transposed ? block->stride : (ptrdiff_t)sizeof(Sample);
    ptrdiff_t across = mode->transposed ? (ptrdiff_t)sizeof(Sample) : block->stride;
    int line[64];

    for (int y = 0; y < lines; y++) {
        interpolate_line(line, mode, y, length, C266_DEPTH(block->bit_depth));
        for (int x = 0; x < length; x++) {
            int value = line[x], weight = pdpc_weight(x, mode->pdpc_scale);

            if (weight)
                value +=
                    (weight * (mode->side[y + 1 + (((x + 1) * mode->inverse_angle + 256) >> 9)] - value) + 32) >> 6;
            *sample_row(block->samples + x * along, across, y) = (Sample)value;
        }
    }
}

static void reduce_boundary(int *to, const uint16_t *from, int length, int count)
{
    int step = length / count;

    for (int i = 0; i < count; i++, from += step)
        to[i] = (sum_of(from, step) + step / 2) / step;
}

/* Leaves each product at the last sample of its cell of the block. */
static void multiply_matrix(const C266Block *block, const C266Matrix *mode)
{
    int count = mode->boundary_size, size = mode->matrix_size, inputs[8] = {0};
    int step_x = block->width / size, step_y = block->height / size;

    reduce_boundary(inputs + (mode->transposed ? count : 0), mode->top, block->width, count);
    reduce_boundary(inputs + (mode->transposed ? 0 : count), mode->left, block->height, count);

    int base = inputs[0];
    inputs[0] = 1 << (block->bit_depth - 1);
    for (int output = 0; output < size * size; output++) {
        int x = mode->transposed ? output / size : output % size, y = mode->transposed ? output % size : output / size;
        int sum = 32;

        for (int i = 0; i < 2 * count; i++)
            sum += (inputs[i] - base) * mode->weights[(i / 2 * size * size + output) * 2 + i % 2];
        block_row(block, (y + 1) * step_y - 1)[(x + 1) * step_x - 1] = clip_to_block(block, (sum >> 6) + base);
    }
}

/* Interpolates a row or column in which every step-th sample is known, as is the one before it. */
static void fill_gaps(uint8_t *line, ptrdiff_t stride, int length, int step, int before)
{
    int shift = c266_log2(step);

    for (int start = 0; start < length; start += step) {
        int after = *sample_row(line, stride, start + step - 1);

        for (int i = 1; i < step; i++)
            *sample_row(line, stride, start + i - 1) = (Sample)(((step - i) * before + i * after + step / 2) >> shift);
        before = after;
    }
}

static void matrix(const C266Block *block, const C266Matrix *mode)
{
    int step_x = block->width / mode->matrix_size, step_y = block->height / mode->matrix_size;

    multiply_matrix(block, mode);
    for (int y = step_y - 1; y < block->height; y += step_y)
        fill_gaps((uint8_t *)block_row(block, y), sizeof(Sample), block->width, step_x, mode->left[y]);
    for (int x = 0; x < block->width; x++)
        fill_gaps((uint8_t *)(block_row(block, 0) + x), block->stride, block->height, step_y, mode->top[x]);
}

static void downsample_luma(uint16_t *to, const C266LumaSource *luma, int width, int height)
{
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            *to++ = (uint16_t)c266_luma_on_grid(luma, sizeof(Sample) - 1, x, y);
}

static void linear_model(const C266Block *block, const uint16_t *luma, C266LinearModel model)
{
    for (int y = 0; y < block->height; y++, luma += block->width) {
        Sample *row = block_row(block, y);

        for (int x = 0; x < block->width; x++)
            row[x] = clip_to_block(block, ((luma[x] * model.slope) >> model.shift) + model.offset);
    }
}

static void blend(const C266Block *block, const uint8_t *intra, int weight)
{
    const Sample *from = (const Sample *)intra;

    for (int y = 0; y < block->height; y++, from += block->width) {
        Sample *row = block_row(block, y);

        for (int x = 0; x < block->width; x++)
            row[x] = (Sample)((weight * from[x] + (4 - weight) * row[x] + 2) >> 2);
    }
}

void C266_TEMPLATE(c266_palette_plain)(const C266Block *block, const uint16_t colours[32], const uint8_t *indices,
                                       ptrdiff_t index_stride, int shift_x)
{
    for (int y = 0; y < block->height; y++, indices += index_stride) {
        Sample *row = block_row(block, y);

        for (int x = 0; x < block->width; x++)
            row[x] = (Sample)colours[indices[x << shift_x] & 31];
    }
}

static void map_luma(const C266Block *block, const C266LumaCurve *curve)
{
    int shift = C266_DEPTH(block->bit_depth) - 4, run = 1 << shift;

    for (int y = 0; y < block->height; y++) {
        Sample *row = block_row(block, y);

        for (int x = 0; x < block->width; x++) {
            int piece = row[x] >> shift & 15, rise = (curve->rises[piece] * (row[x] & (run - 1)) + run / 2) >> shift;

            row[x] = (Sample)(curve->starts[piece] + rise);
        }
    }
}

void C266_TEMPLATE(c266_intra_plain)(C266IntraDsp *dsp)
{
    *dsp = (C266IntraDsp){
        .load_row = load_row,
        .load_column = load_column,
        .smooth = smooth,
        .planar = planar,
        .dc = dc,
        .horizontal = horizontal,
        .vertical = vertical,
        .angular = angular,
        .matrix = matrix,
        .downsample_luma = downsample_luma,
        .linear_model = linear_model,
        .blend = blend,
        .palette = C266_TEMPLATE(c266_palette_plain),
        .map_luma = map_luma,
    };
}
