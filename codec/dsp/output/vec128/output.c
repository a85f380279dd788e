/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/output/parts.h"
#include "dsp/vec128.h"

#define STEP 16

C266_INLINE void store_interleaved(uint8_t *to, Bytes a, Bytes b, Bytes c, Bytes d)
{
    store_words(to, zip_low(zip_low_bytes(a, b), zip_low_bytes(c, d)));
    store_words(to + 16, zip_high(zip_low_bytes(a, b), zip_low_bytes(c, d)));
    store_words(to + 32, zip_low(zip_high_bytes(a, b), zip_high_bytes(c, d)));
    store_words(to + 48, zip_high(zip_high_bytes(a, b), zip_high_bytes(c, d)));
}

C266_INLINE void pack_row(uint8_t *to, const uint8_t *first, const uint8_t *second, const uint8_t *third,
                          ptrdiff_t width, bool filler_first)
{
    for (ptrdiff_t next = 0; next < width; next += STEP) {
        ptrdiff_t x = MIN(next, width - STEP); /* the last step overlaps the one before */
        Bytes a = load_bytes(first + x), b = load_bytes(second + x), c = load_bytes(third + x);

        if (filler_first)
            store_interleaved(to + 4 * x, all_bytes(255), a, b, c);
        else
            store_interleaved(to + 4 * x, a, b, c, all_bytes(255));
    }
}

static void pack(uint8_t *to, ptrdiff_t to_stride, const uint8_t *const planes[3], ptrdiff_t stride, int width,
                 int height, bool filler_first)
{
    if (width < STEP) {
        c266_pack_plain(to, to_stride, planes, stride, width, height, filler_first);
        return;
    }
    for (ptrdiff_t y = 0, start = 0; y < height; y++, start += stride, to += to_stride) {
        if (filler_first)
            pack_row(to, planes[0] + start, planes[1] + start, planes[2] + start, width, true);
        else
            pack_row(to, planes[0] + start, planes[1] + start, planes[2] + start, width, false);
    }
}

void c266_output_init_vec128(C266OutputDsp *dsp, G_GNUC_UNUSED int bit_depth)
{
    dsp->pack = pack;
}
