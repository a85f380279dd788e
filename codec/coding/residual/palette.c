/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/residual/palette.h"

#include "coding/intra/block.h"
#include "coding/residual/residual.h"

/* One component of a palette unit, and how its samples are spread over the unit's maps. */
typedef struct {
    C266Block block;
    int shift_x, shift_y;
    int qp;
} Component;

/* Escapes are few, so this looks for them once for all components. */
static void place_escapes(const C266Cu *cu, Component components[3])
{
    const C266Palette *palette = cu->palette;
    int first = c266_first_component(cu), end = c266_end_component(cu),
        sample_shift = c266_picture_of(cu)->sample_shift;
    int width = components[first].block.width, log2_width = c266_log2(width);
    int count = width * components[first].block.height;

    for (int c = first; c < end; c++)
        components[c].qp = c266_block_qp(cu, c, 0, true);
    for (int i = 0; i < count; i++) {
        if (palette->indices[i] != palette->size) {
            const uint8_t *next = memchr(palette->indices + i, palette->size, count - i);

            if (!next)
                break;
            i = (int)(next - palette->indices);
        }
        for (int c = first, x = i & (width - 1), y = i >> log2_width; c < end; c++) {
            const Component *to = &components[c];

            if (!(x & to->shift_x) && !(y & to->shift_y))
                c266_store_sample(to->block.samples + (y >> to->shift_y) * to->block.stride, x >> to->shift_x,
                                  sample_shift,
                                  c266_escape_sample(palette->escapes[c][i], to->qp, to->block.bit_depth));
        }
    }
}

void c266_reconstruct_palette(const C266IntraDsp *dsp, const C266Cu *cu)
{
    const C266Picture *picture = c266_picture_of(cu);
    const C266Palette *palette = cu->palette;
    int first = c266_first_component(cu), end = c266_end_component(cu);
    int map_width = c266_component_area(cu, first).width;
    uint16_t colours[3][32] = {{0}};
    Component components[3] = {0};

    for (int i = 0; i < palette->size; i++)
        for (int c = 0; c < 3; c++)
            colours[c][i] = palette->entries[i][c];
    for (int c = first; c < end; c++) {
        C266Rect area = c266_component_area(cu, c);
        Component *to = &components[c];

        to->block = c266_picture_block(picture, c, &area);
        to->shift_x = picture->planes[c].shift_x - picture->planes[first].shift_x;
        to->shift_y = picture->planes[c].shift_y - picture->planes[first].shift_y;
        dsp->palette(&to->block, colours[c], palette->indices, map_width << to->shift_y, to->shift_x);
    }
    if (palette->has_escapes)
        place_escapes(cu, components);
}
