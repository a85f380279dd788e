/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Adding a residual to a prediction. */
#include "dsp/intra/vec128/tiles.h"
#include "dsp/residual/vec128/init.h"

C266_INLINE Words add_tile(int span, const uint8_t *prediction, ptrdiff_t stride, ptrdiff_t x, const int16_t *residual,
                           int bit_depth)
{
    return clip_for_store(add_sat_words(load_tile(span, prediction, stride, x, 0), load_words(residual + x)),
                          bit_depth);
}

C266_INLINE void add_narrow(int span, uint8_t *to, ptrdiff_t stride, const uint8_t *prediction,
                            ptrdiff_t prediction_stride, const int16_t *residual, int height, int bit_depth)
{
    for (ptrdiff_t y = 0; y < height; y += 8 / span, residual += 8)
        store_tile(span, to, stride, 0, y,
                   add_tile(span, prediction + y * prediction_stride, prediction_stride, 0, residual, bit_depth));
}

static void add(uint8_t *to, ptrdiff_t stride, const uint8_t *prediction, ptrdiff_t prediction_stride,
                const int16_t *residual, int width, int height, int bit_depth)
{
    if (width < 4 || width * height < 8) {
        C266_TEMPLATE(c266_add_plain)(to, stride, prediction, prediction_stride, residual, width, height, bit_depth);
        return;
    }
    if (width < 16) {
        WITH_SPAN(width, add_narrow, to, stride, prediction, prediction_stride, residual, height, bit_depth);
        return;
    }
    for (; height > 0; height--, to += stride, prediction += prediction_stride, residual += width) {
        for (ptrdiff_t x = 0; x < width; x += 16)
            store_16_samples((Sample *)to + x, add_tile(8, prediction, 0, x, residual, bit_depth),
                             add_tile(8, prediction, 0, x + 8, residual, bit_depth));
    }
}

void C266_TEMPLATE(c266_residual_add_vec128)(C266ResidualDsp *dsp)
{
    dsp->add = add;
}
