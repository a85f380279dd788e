/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/filters/parts.h"
#include "dsp/template.h"

typedef struct {
    int vertical, horizontal, falling, rising;
} Gradients;

/* Adds every other sample of a 4x4 block's window, in the four columns from x on. */
static void add_gradients(Gradients *sums, const C266FilterBlock *block, int x, int block_y)
{
    int top = block->boundary_above ? 0 : -3, bottom = block->height + (block->boundary_below ? 0 : 3);

    for (int y = MAX(block_y - 2, top); y < MIN(block_y + 6, bottom); y++) {
        const uint16_t *row = block->stage + y * C266_STAGE_STRIDE + x;
        const uint16_t *up = y > top ? row - C266_STAGE_STRIDE : row;
        const uint16_t *down = y + 1 < bottom ? row + C266_STAGE_STRIDE : row;

        for (int i = y & 1; i < 4; i += 2) {
            sums->vertical += abs(2 * row[i] - up[i] - down[i]);
            sums->horizontal += abs(2 * row[i] - row[i - 1] - row[i + 1]);
            sums->falling += abs(2 * row[i] - up[i - 1] - down[i + 1]);
            sums->rising += abs(2 * row[i] - up[i + 1] - down[i - 1]);
        }
    }
}

static int choose_filter(Gradients sums, bool short_window, int bit_depth)
{
    int activity = ((sums.vertical + sums.horizontal) * (short_window ? 3 : 2)) >> (bit_depth - 1);
    int class = (activity > 0) + (activity > 1) + (activity > 6) + (activity > 14);
    uint32_t straight_high = MAX(sums.vertical, sums.horizontal), straight_low = MIN(sums.vertical, sums.horizontal);
    uint32_t slanted_high = MAX(sums.falling, sums.rising), slanted_low = MIN(sums.falling, sums.rising);
    bool slanted = slanted_high * straight_low > straight_high * slanted_low;
    uint32_t high = slanted ? slanted_high : straight_high, low = slanted ? slanted_low : straight_low;
    int strength = (high > 2 * low) + (2 * high > 9 * low);

    if (strength)
        class += 5 * (strength + (slanted ? 0 : 2));
    return class * C266_ALF_TRANSPOSES + (sums.vertical <= sums.horizontal) + 2 * (sums.falling <= sums.rising);
}

static void alf_classify(const C266FilterBlock *block, uint8_t (*classes)[32])
{
    for (int y = 0; y < block->height; y += 4) {
        bool short_window = alf_reach(block, y) == 0 || alf_reach(block, y + 3) == 0;
        Gradients left = {0};

        add_gradients(&left, block, -2, y);
        for (int x = 0; x < block->width; x += 4) {
            Gradients right = {0};

            add_gradients(&right, block, x + 2, y);
            Gradients sums = {left.vertical + right.vertical, left.horizontal + right.horizontal,
                              left.falling + right.falling, left.rising + right.rising};
            classes[y / 4][x / 4] = choose_filter(sums, short_window, C266_DEPTH(block->bit_depth));
            left = right;
        }
    }
}

C266_INLINE void filter_four(const C266FilterBlock *block, int x, int y, const C266AlfFilter *filter, bool chroma)
{
    const uint16_t *from = block->stage + y * C266_STAGE_STRIDE + x;
    Sample *to = sample_row(block->samples, block->stride, y) + x;
    int reach = alf_reach(block, y), shift = reach ? 7 : 10, sums[4] = {0};

    for (int tap = 0; tap < (chroma ? 6 : 12); tap++) {
        int offset = alf_tap_offset(chroma, tap, reach), clip = filter->clips[tap];

        for (int i = 0; i < 4; i++)
            sums[i] += filter->coefficients[tap] * (c266_clip(from[i + offset] - from[i], -clip, clip) +
                                                    c266_clip(from[i - offset] - from[i], -clip, clip));
    }
    for (int i = 0; i < 4; i++)
        to[i] = c266_clip_sample(from[i] + ((sums[i] + (1 << (shift - 1))) >> shift), C266_DEPTH(block->bit_depth));
}

static void alf_luma(const C266FilterBlock *block, const uint8_t (*classes)[32], const C266AlfFilter *filters,
                     bool linear)
{
    (void)linear;
    for (int y = 0; y < block->height; y++) {
        for (int x = 0; x < block->width; x += 4)
            filter_four(block, x, y, &filters[classes[y / 4][x / 4]], false);
    }
}

static void alf_chroma(const C266FilterBlock *block, const C266AlfFilter *filter, bool linear)
{
    (void)linear;
    for (int y = 0; y < block->height; y++) {
        for (int x = 0; x < block->width; x += 4)
            filter_four(block, x, y, filter, true);
    }
}

static void alf_cross(const C266FilterBlock *block, const int16_t coefficients[7], int shift_x, int shift_y,
                      int boundary_row)
{
    int bit_depth = C266_DEPTH(block->bit_depth), half = 1 << (bit_depth - 1);

    for (int y = 0; y < block->height; y++) {
        int reach = alf_cross_reach((y << shift_y) - boundary_row, shift_y), near = MIN(reach, 1) * C266_STAGE_STRIDE;
        const int offsets[7] = {-near, -1, 1, near - 1, near, near + 1, reach * C266_STAGE_STRIDE};
        Sample *row = sample_row(block->samples, block->stride, y);

        for (int x = 0; reach >= 0 && x < block->width; x++) {
            const uint16_t *luma = block->stage + (y << shift_y) * C266_STAGE_STRIDE + (x << shift_x);
            int sum = 64;

            for (int tap = 0; tap < 7; tap++)
                sum += coefficients[tap] * (luma[offsets[tap]] - luma[0]);
            row[x] = c266_clip_sample(row[x] + c266_clip(sum >> 7, -half, half - 1), bit_depth);
        }
    }
}

void C266_TEMPLATE(c266_alf_init_plain)(C266FiltersDsp *dsp)
{
    dsp->alf_classify = alf_classify;
    dsp->alf_luma = alf_luma;
    dsp->alf_chroma = alf_chroma;
    dsp->alf_cross = alf_cross;
}
