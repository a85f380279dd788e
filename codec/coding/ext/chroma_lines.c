/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/ext/chroma_lines.h"

#include "coding/intra/block.h"

/* Predictions from the two further lines, in rows of the block's width. */
typedef struct {
    alignas(32) uint16_t samples[C266_CHROMA_LINES - 1][64 * 64];
} Further;

C266_INLINE void mix_in(C266Block block, const Further *further, int sample_shift)
{
    for (int y = 0, at = 0; y < block.height; y++, block.samples += block.stride) {
        for (int x = 0; x < block.width; x++, at++) {
            c266_store_sample(block.samples, x, sample_shift,
                              c266_mix_chroma_lines(c266_load_sample(block.samples, x, sample_shift),
                                                    c266_load_sample(further->samples[0], at, sample_shift),
                                                    c266_load_sample(further->samples[1], at, sample_shift)));
        }
    }
}

void c266_chroma_lines_apply(const C266IntraDsp *dsp, const C266Cu *cu, const C266Rect *area)
{
    const C266Picture *picture = c266_picture_of(cu);
    C266IntraEdges edges;
    Further further;

    for (int component = 1; component < 3; component++) {
        for (int line = 1; line < C266_CHROMA_LINES; line++) {
            c266_intra_gather_line(dsp, &edges, cu, component, *area, line);
            c266_intra_predict(dsp, &edges, cu->intra.mode[1], (uint8_t *)further.samples[line - 1],
                               area->width << picture->sample_shift);
        }
        if (picture->sample_shift)
            mix_in(c266_picture_block(picture, component, area), &further, 1);
        else
            mix_in(c266_picture_block(picture, component, area), &further, 0);
    }
}
