/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/screen/palette.h"

#include "coding/residual/residual.h"
#include "encoder/trial/tuning.h"

/* Of the escapes' quantiser, in 1/64. */
static int escape_step(int qp)
{
    static const uint8_t level_scales[6] = {40, 45, 51, 57, 64, 72};

    return level_scales[qp % 6] << qp / 6;
}

/* For a middling sample, with its distortion turned into bits. */
static float escape_cost(const C266Trial *trial, const C266Shades *shades, const C266Cu *cu)
{
    float bits = 1;

    for (int c = 0; c < trial->source->plane_count; c++) {
        int step = escape_step(c266_block_qp(cu, c, 0, true)), level = (32 << trial->source->format.bit_depth) / step;
        float error = (float)step / 64 * shades->scales[c];

        bits += (float)(C266_PALETTE_ESCAPE_GOLOMB_ORDER + 1 +
                        2 * c266_log2((uint32_t)(level >> C266_PALETTE_ESCAPE_GOLOMB_ORDER) + 1));
        if (!trial->lossless)
            bits += error * error / 12;
    }
    return bits;
}

/* A run ends, roughly, where a sample stops or starts to equal the one before it or the one in the line before. */
static int count_runs(const uint8_t *indices, int first, int area, int along, int across)
{
    int runs = 0;

    for (int i = first; i < area; i++) {
        bool new_index = indices[i] != indices[i - along], new_line = indices[i] != indices[i - across];

        runs += (new_index & new_line) + (new_index & (indices[i - along] != indices[i - along - across]));
    }
    return runs;
}

static bool prefers_columns(const uint8_t *indices, int width, int height)
{
    int by_rows = count_runs(indices, width + 1, width * height, 1, width);
    int by_columns = count_runs(indices, width + 1, width * height, width, 1);

    for (int x = 1; x < width; x++)
        by_rows += 2 * (indices[x] != indices[x - 1]);
    for (int i = width; i < width * height; i += width)
        by_columns += 2 * (indices[i] != indices[i - width]);
    return by_columns < by_rows;
}

static void quantise_escapes(C266Trial *trial, const C266Shades *shades, const C266Cu *cu)
{
    C266Palette *palette = cu->palette;
    size_t area = (size_t)cu->width * cu->height;

    palette->has_escapes = memchr(palette->indices, palette->size, area) != NULL;
    for (int c = 0; palette->has_escapes && c < trial->source->plane_count; c++) {
        int step = escape_step(c266_block_qp(cu, c, 0, true));

        palette->escapes[c] = c266_arena_take(&trial->scratch, area * sizeof(uint16_t));
        for (size_t i = 0; i < area; i++) {
            if (palette->indices[i] == palette->size)
                palette->escapes[c][i] = (uint16_t)((shades->samples[c][i] * 64 + step / 2) / step);
        }
    }
}

bool c266_make_palette_unit(C266Trial *trial, const C266MatchingDsp *dsp, C266Shades *shades, const C266Node *node,
                            C266Cu *cu)
{
    int area = node->width * node->height;

    trial->work += C266_PALETTE_WORK + C266_PALETTE_WORK_PER_SAMPLE * area;
    if (!c266_shades_gather(shades, trial, node))
        return false;

    C266Palette *palette = c266_arena_take(&trial->scratch, sizeof *palette);
    c266_trial_prepare(trial, node, cu);
    cu->pred_mode = C266_MODE_PALETTE;
    cu->palette = palette;
    c266_shades_choose_palette(shades, dsp, trial, escape_cost(trial, shades, cu), palette);
    palette->indices = c266_arena_take(&trial->scratch, (size_t)area);
    for (int i = 0; i < area; i++)
        palette->indices[i] = shades->indices[shades->shade_of[i]];

    quantise_escapes(trial, shades, cu);
    palette->transposed =
        palette->size + palette->has_escapes > 1 && prefers_columns(palette->indices, node->width, node->height);
    c266_reconstruct_cu(trial->reconstructor, cu);
    return true;
}
