/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/residual/lmcs.h"

#include "coding/intra/block.h"
#include "coding/intra/reach.h"

#define SCALE_BITS 11

static int bin_of_mapped(const C266Lmcs *lmcs, int value)
{
    int bin = lmcs->min_bin;

    while (bin <= lmcs->max_bin && value >= lmcs->pivots[bin + 1])
        bin++;
    return MIN(bin, C266_LMCS_BINS - 1);
}

static void fill_inverse(C266Lmcs *lmcs, int bit_depth)
{
    for (int value = 0; value < 1 << bit_depth; value++) {
        int bin = bin_of_mapped(lmcs, value);
        int within = (lmcs->inverse_scales[bin] * (value - lmcs->pivots[bin]) + (1 << (SCALE_BITS - 1))) >> SCALE_BITS;

        lmcs->inverse[value] = (uint16_t)c266_clip_sample((bin << (bit_depth - 4)) + within, bit_depth);
    }
}

static bool codewords_allowed(int codewords, int unmapped)
{
    return codewords >= unmapped / 8 && codewords < unmapped * 8;
}

bool c266_lmcs_init(C266Lmcs *lmcs, const C266Aps *aps, int bit_depth, GError **error)
{
    const C266LmcsData *data = &aps->lmcs;
    int unmapped = (1 << bit_depth) / C266_LMCS_BINS;

    *lmcs = (C266Lmcs){.min_bin = data->lmcs_min_bin_idx, .max_bin = data->max_bin_idx};
    for (int bin = 0; bin < C266_LMCS_BINS; bin++) {
        int codewords = bin >= lmcs->min_bin && bin <= lmcs->max_bin ? unmapped + data->delta_cw[bin] : 0;

        if (codewords &&
            !(codewords_allowed(codewords, unmapped) && codewords_allowed(codewords + data->delta_crs, unmapped)))
            return c266_fail(error, CRISP266_ERROR_DAMAGED, "LMCS bin %d has %d codewords, which is out of range", bin,
                             codewords);
        lmcs->forward.starts[bin] = lmcs->pivots[bin];
        lmcs->forward.rises[bin] = (uint16_t)codewords;
        lmcs->pivots[bin + 1] = (uint16_t)(lmcs->pivots[bin] + codewords);
        lmcs->inverse_scales[bin] = (uint16_t)(codewords ? (unmapped << SCALE_BITS) / codewords : 0);
        C266_ASSERT(lmcs->inverse_scales[bin] <= 1 << 14);
        lmcs->chroma_scales[bin] =
            (uint16_t)((unmapped << SCALE_BITS) / (codewords ? codewords + data->delta_crs : unmapped));
    }
    if (lmcs->pivots[C266_LMCS_BINS] >= 1 << bit_depth)
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "the LMCS bins have %d codewords, too many for %d bits",
                         lmcs->pivots[C266_LMCS_BINS], bit_depth);
    fill_inverse(lmcs, bit_depth);
    return true;
}

/* Past the picture's edge, the last sample counts again. */
static int sum_of_side(const uint8_t *samples, ptrdiff_t step, int sample_shift, int count, int in_picture)
{
    int inside = MIN(count, in_picture), sum = 0;

    for (int i = 0; i < inside; i++)
        sum += c266_load_sample(samples, i * step, sample_shift);
    return sum + (count - inside) * c266_load_sample(samples, (inside - 1) * step, sample_shift);
}

int c266_lmcs_chroma_scale(const C266Lmcs *lmcs, const C266Cu *cu)
{
    const C266Picture *picture = c266_picture_of(cu);
    const C266Plane *luma = &picture->planes[0];
    int size = 1 << MIN(picture->format.log2_ctu_size, 6), shift = picture->sample_shift, sum = 0, count = 0;
    const C266Cu *first = c266_cu_at(cu->ctu->slice->map, false, cu->x & -size, cu->y & -size);

    if (c266_has_left(first, first->x)) {
        sum += sum_of_side(c266_picture_at(picture, 0, first->x - 1, first->y), luma->stride >> shift, shift, size,
                           luma->height - first->y);
        count += size;
    }
    if (c266_has_top(first, first->y)) {
        sum += sum_of_side(c266_picture_at(picture, 0, first->x, first->y - 1), 1, shift, size, luma->width - first->x);
        count += size;
    }

    int mean = count ? (sum + count / 2) >> c266_log2(count) : 1 << (picture->format.bit_depth - 1);
    return lmcs->chroma_scales[bin_of_mapped(lmcs, mean)];
}
