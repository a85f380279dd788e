/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Adding a residual to a prediction, in plain C. */
#include "dsp/residual/parts.h"
#include "dsp/template.h"

void C266_TEMPLATE(c266_add_plain)(uint8_t *to, ptrdiff_t stride, const uint8_t *prediction,
                                   ptrdiff_t prediction_stride, const int16_t *residual, int width, int height,
                                   int bit_depth)
{
    for (int y = 0; y < height; y++, residual += width) {
        const Sample *from = const_sample_row(prediction, prediction_stride, y);
        Sample *row = sample_row(to, stride, y);

        for (int x = 0; x < width; x++)
            row[x] = (Sample)c266_clip_sample(from[x] + residual[x], C266_DEPTH(bit_depth));
    }
}

void C266_TEMPLATE(c266_residual_add_plain)(C266ResidualDsp *dsp)
{
    dsp->add = C266_TEMPLATE(c266_add_plain);
}
