/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/flow/parts.h"
#include "dsp/template.h"

static void shrink(uint8_t *to, ptrdiff_t to_stride, C266Samples from, int rows, int bit_depth)
{
    int shift = C266_DEPTH(bit_depth) - 4;

    for (int row = 0; row < rows; row++, to += to_stride) {
        for (int column = 0; column < C266_PATCH; column++) {
            int sum = 1 << (shift - 1);

            for (int i = 0; i < 16; i++)
                sum += const_sample_row(from.data, from.stride, 4 * row + i / 4)[4 * column + i % 4];
            to[column] = (uint8_t)MIN(sum >> shift, UINT8_MAX);
        }
    }
}

static void slide_patch(uint16_t *sums, const uint8_t *patch, const uint8_t *others, ptrdiff_t stride, int count)
{
    for (int i = 0; i < count; i++) {
        int sum = 0;

        for (int y = 0; y < C266_PATCH; y++) {
            for (int x = 0; x < C266_PATCH; x++)
                sum += abs(patch[y * stride + x] - others[y * stride + x + i]);
        }
        sums[i] = (uint16_t)sum;
    }
}

static void sum_tiles(C266TileSums *tiles, C266Samples source, C266Samples prediction, int width, int height)
{
    int columns = width / C266_SLOPE_TILE;

    memset(tiles, 0, sizeof *tiles * (size_t)(columns * height / C266_SLOPE_TILE));
    for (int y = 0; y < height; y++) {
        int inner = y > 0 && y < height - 1;
        const Sample *row = const_sample_row(source.data, source.stride, y);
        const Sample *above = const_sample_row(source.data, source.stride, y - inner);
        const Sample *below = const_sample_row(source.data, source.stride, y + inner);
        const Sample *predicted = const_sample_row(prediction.data, prediction.stride, y);

        for (int x = 0; x < width; x++) {
            C266TileSums *tile = &tiles[y / C266_SLOPE_TILE * columns + x / C266_SLOPE_TILE];
            int across = x > 0 && x < width - 1 ? row[x + 1] - row[x - 1] : 0;
            int down = below[x] - above[x], error = row[x] - predicted[x];

            tile->xx += across * across;
            tile->xy += across * down;
            tile->yy += down * down;
            tile->xe += across * error;
            tile->ye += down * error;
            tile->ee += error * error;
        }
    }
}

void C266_TEMPLATE(c266_flow_plain)(C266FlowDsp *dsp)
{
    *dsp = (C266FlowDsp){shrink, slide_patch, sum_tiles};
}
