/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/ext/two_sided_intra.h"

#include "coding/intra/block.h"
#include "coding/intra/tables.h"

/* An angular block, seen as if its mode were vertical: lines run from the references towards the side ahead. */
typedef struct {
    uint8_t *samples;
    ptrdiff_t line_step, sample_step; /* in samples */
    int length, lines;
    const uint16_t *ahead, *beside;
    int angle, inverse_angle;
} Slant;

static int mix(int first, int second, int second_share, int total)
{
    return (int)((unsigned)((total - second_share) * first + second_share * second + total / 2) / (unsigned)total);
}

static void make_side(uint16_t *side, int length, int start, int corner)
{
    for (int i = 0; i <= length; i++)
        side[i] = (uint16_t)mix(start, corner, i, length);
    side[length + 1] = (uint16_t)corner;
}

void c266_make_far_sides(C266FarSides *sides, int width, int height, int top_right, int bottom_left)
{
    int corner = mix(top_right, bottom_left, height, width + height);

    make_side(sides->right, height, top_right, corner);
    make_side(sides->below, width, bottom_left, corner);
}

static void predict_planar(const C266Block *block, const uint16_t *top, const uint16_t *left, const C266FarSides *sides)
{
    int width = block->width, height = block->height, shift = c266_log2(width * height) + 2;
    int across_share = 2 + (width > height) - (width < height);

    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            int across = (width - 1 - x) * left[y] + (x + 1) * sides->right[y + 1];
            int down = (height - 1 - y) * top[x] + (y + 1) * sides->below[x + 1];
            int sum = across_share * height * across + (4 - across_share) * width * down;

            c266_store_sample(block->samples + y * block->stride, x, block->bit_depth > 8,
                              (sum + 2 * width * height) >> shift);
        }
    }
}

/* position counts 1/32 samples from the start of the side's array. */
static int interpolate(const uint16_t *side, int length, int position)
{
    position = c266_clip(position, 0, 32 * length);
    return mix(side[position >> 5], side[(position >> 5) + 1], position & 31, 32);
}

static int opposite_sample(const Slant *slant, int along, int line)
{
    int position = 32 * (along + 1) - (slant->lines - line) * slant->angle;

    if (position <= 32 * (slant->length + 1))
        return interpolate(slant->ahead, slant->length, position);
    return interpolate(slant->beside, slant->lines,
                       32 * (line + 1) + (((slant->length - along) * slant->inverse_angle + 8) >> 4));
}

static Slant slant_of(const C266Block *block, const C266FarSides *sides, int mode)
{
    int wide_mode = c266_wide_angle(mode, block->width, block->height);
    bool transposed = wide_mode < C266_INTRA_DIAGONAL;
    int tilt = transposed ? C266_INTRA_HORIZONTAL - wide_mode : wide_mode - C266_INTRA_VERTICAL;
    int angle = tilt < 0 ? -c266_intra_angles[-tilt] : c266_intra_angles[tilt];
    int inverse = c266_intra_inverse_angles[abs(tilt)];
    ptrdiff_t stride = block->stride >> (block->bit_depth > 8);

    if (transposed)
        return (Slant){block->samples, 1,     stride, block->height, block->width, sides->right,
                       sides->below,   angle, inverse};
    return (Slant){block->samples, stride, 1, block->width, block->height, sides->below, sides->right, angle, inverse};
}

static void blend_opposite(const Slant *slant, int sample_shift)
{
    for (int line = 0; line < slant->lines; line++) {
        for (int along = 0; along < slant->length; along++) {
            ptrdiff_t at = line * slant->line_step + along * slant->sample_step;
            int usual = c266_load_sample(slant->samples, at, sample_shift);

            c266_store_sample(
                slant->samples, at, sample_shift,
                mix(usual, opposite_sample(slant, along, line), along + line, slant->length + slant->lines));
        }
    }
}

void c266_predict_two_sided(const C266Block *block, const C266IntraEdges *edges, int mode)
{
    const uint16_t *top = edges->top + C266_EDGE_LEAD, *left = edges->left + C266_EDGE_LEAD;
    C266FarSides sides;

    c266_make_far_sides(&sides, block->width, block->height, top[block->width], left[block->height]);
    if (mode == C266_INTRA_PLANAR) {
        predict_planar(block, top, left, &sides);
        return;
    }

    Slant slant = slant_of(block, &sides, mode);
    blend_opposite(&slant, block->bit_depth > 8);
}

void c266_two_sided_apply(const C266IntraDsp *dsp, const C266Cu *cu, bool chroma, const C266Rect *area)
{
    C266IntraEdges edges;

    if (chroma && !c266_chroma_is_two_sided(cu->ctu->slice->sps, cu))
        return;
    for (int component = chroma; component <= 2 * chroma; component++) {
        C266Block block = c266_picture_block(c266_picture_of(cu), component, area);

        c266_intra_gather(dsp, &edges, cu, component, *area);
        c266_predict_two_sided(&block, &edges, cu->intra.mode[0]);
    }
}
