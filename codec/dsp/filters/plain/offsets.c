/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The filters that move each sample by a looked-up amount, and the copies to and from a stage. */
#include "dsp/filters/parts.h"
#include "dsp/template.h"

void C266_TEMPLATE(c266_unmap_luma_plain)(uint8_t *samples, ptrdiff_t stride, int width, int height,
                                          const C266LumaMap *map, int bit_depth)
{
    const uint16_t *table = map->table;
    /* A damaged stream can copy samples that were never written. */
    int largest = (1 << bit_depth) - 1;

    for (int y = 0; y < height; y++) {
        Sample *row = sample_row(samples, stride, y);

        for (int x = 0; x < width; x++)
            row[x] = table[row[x] & largest];
    }
}

static void stage(const C266FilterBlock *block)
{
    for (int y = 0, width = block->width; y < block->height; y++) {
        const Sample *restrict from = sample_row(block->samples, block->stride, y);
        uint16_t *restrict to = block->stage + y * C266_STAGE_STRIDE;

        for (int x = 0; x < width; x++)
            to[x] = from[x];
    }
}

static void unstage(const C266FilterBlock *block)
{
    for (int y = 0, width = block->width; y < block->height; y++) {
        const uint16_t *restrict from = block->stage + y * C266_STAGE_STRIDE;
        Sample *restrict to = sample_row(block->samples, block->stride, y);

        for (int x = 0; x < width; x++)
            to[x] = from[x];
    }
}

static void sao_bands(const C266FilterBlock *block, const int16_t offsets[4], int first_band)
{
    int bit_depth = C266_DEPTH(block->bit_depth);

    for (int y = 0; y < block->height; y++) {
        const Sample *from = sample_row(block->samples, block->stride, y);
        uint16_t *to = block->stage + y * C266_STAGE_STRIDE;

        for (int x = 0; x < block->width; x++) {
            int band = ((from[x] >> (bit_depth - 5)) - first_band) & 31;

            to[x] = c266_clip_sample(from[x] + (band < 4 ? offsets[band] : 0), bit_depth);
        }
    }
}

static int compare(int a, int b)
{
    return (a > b) - (a < b);
}

static void sao_edges(const C266FilterBlock *block, const int16_t offsets[4], int edge_class, const uint8_t *above,
                      const uint8_t *below)
{
    const int by_shape[5] = {offsets[0], offsets[1], 0, offsets[2], offsets[3]};
    int bit_depth = C266_DEPTH(block->bit_depth), step = sao_step(edge_class);

    for (int y = 0; y < block->height; y++) {
        const uint8_t *row = block->samples + y * block->stride;
        const uint8_t *up = y > 0 ? row - block->stride : above;
        const uint8_t *down = y + 1 < block->height ? row + block->stride : below;
        const Sample *from = (const Sample *)row;
        const Sample *a = (const Sample *)(edge_class ? up : row) - step;
        const Sample *b = (const Sample *)(edge_class ? down : row) + step;
        uint16_t *to = block->stage + y * C266_STAGE_STRIDE;

        for (int x = 0; x < block->width; x++)
            to[x] =
                c266_clip_sample(from[x] + by_shape[2 + compare(from[x], a[x]) + compare(from[x], b[x])], bit_depth);
    }
}

void C266_TEMPLATE(c266_offsets_init_plain)(C266FiltersDsp *dsp)
{
    dsp->unmap_luma = C266_TEMPLATE(c266_unmap_luma_plain);
    dsp->stage = stage;
    dsp->unstage = unstage;
    dsp->sao_bands = sao_bands;
    dsp->sao_edges = sao_edges;
}
