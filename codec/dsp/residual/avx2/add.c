/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Adding a residual to a prediction, in AVX2. */
#include "dsp/intra/avx2/tiles.h"
#include "dsp/residual/avx2/init.h"

C266_INLINE void add_tiles(int span, uint8_t *to, ptrdiff_t stride, const uint8_t *prediction,
                           ptrdiff_t prediction_stride, const int16_t *residual, int width, int height, int bit_depth)
{
    for (int y = 0; y < height; y += 16 / span) {
        for (int x = 0; x < tiled_width(span, width); x += 16, residual += 16) {
            __m256i sum = _mm256_adds_epi16(load_tile(span, prediction, prediction_stride, x, y), load_256(residual));

            store_tile(span, to, stride, x, y, clip_for_store(sum, bit_depth));
        }
    }
}

static void add(uint8_t *to, ptrdiff_t stride, const uint8_t *prediction, ptrdiff_t prediction_stride,
                const int16_t *residual, int width, int height, int bit_depth)
{
    if (fills_tiles(width, height))
        WITH_SPAN(width, add_tiles, to, stride, prediction, prediction_stride, residual, width, height, bit_depth);
    else
        C266_TEMPLATE(c266_add_plain)(to, stride, prediction, prediction_stride, residual, width, height, bit_depth);
}

void C266_TEMPLATE(c266_residual_add_avx2)(C266ResidualDsp *dsp)
{
    dsp->add = add;
}
