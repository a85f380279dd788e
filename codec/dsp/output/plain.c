/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/output/parts.h"

void c266_pack_plain(uint8_t *to, ptrdiff_t to_stride, const uint8_t *const planes[3], ptrdiff_t stride, int width,
                     int height, bool filler_first)
{
    for (int y = 0; y < height; y++, to += to_stride) {
        const uint8_t *first = planes[0] + y * stride, *second = planes[1] + y * stride,
                      *third = planes[2] + y * stride;

        for (int x = 0; x < width; x++) {
            uint32_t colour = first[x] | (uint32_t)second[x] << 8 | (uint32_t)third[x] << 16;
            uint32_t pixel = GUINT32_TO_LE(filler_first ? colour << 8 | 0xff : colour | 0xff000000);

            memcpy(to + 4 * x, &pixel, sizeof pixel);
        }
    }
}
