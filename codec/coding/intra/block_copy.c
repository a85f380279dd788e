/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/intra/block_copy.h"

#include "coding/intra/block.h"

/* Samples of the standard's reference buffer, which is one CTU high and wraps in both directions. */
#define LOG2_BUFFER_AREA 15

/* The luma area whose samples that buffer holds at the place to which the vector points. */
static C266Rect find_source(const C266Cu *cu, const C266PictureFormat *format)
{
    int ctu_size = 1 << format->log2_ctu_size, buffer_width = 1 << (LOG2_BUFFER_AREA - format->log2_ctu_size);
    int ctu_top = cu->y & -ctu_size, ctu_end = (cu->x & -ctu_size) + ctu_size;
    C266Mv vector = cu->inter.motion.mv[0];
    int x = ctu_end - buffer_width + ((cu->x + (vector.x >> 4) - ctu_end) & (buffer_width - 1));
    int y = ctu_top + ((cu->y + (vector.y >> 4)) & (ctu_size - 1));

    return (C266Rect){x, y, cu->width, cu->height};
}

/* Other samples are undefined, and may belong to a thread that is writing them. */
static bool is_coded(const C266Cu *cu, C266Rect source)
{
    const C266BlockMap *map = cu->ctu->slice->map;
    int right = source.x + source.width - 1, bottom = source.y + source.height - 1, shift = map->log2_ctu_size;

    if (bottom >= map->height || bottom >> shift != cu->ctu->row || right >> shift > cu->ctu->column)
        return false;
    for (const C266Ctu *ctu = cu->ctu; ctu->column > source.x >> shift; ctu--)
        if (!(ctu->neighbours & C266_CTU_LEFT))
            return false;
    /* Whatever is above and to the left of a coded sample is coded too. */
    return right >> shift < cu->ctu->column || c266_cu_neighbour(cu, false, right, bottom);
}

static void fill_grey(const C266Block *block)
{
    for (int y = 0; y < block->height; y++)
        for (int x = 0; x < block->width; x++)
            c266_store_sample(block->samples + y * block->stride, x, block->bit_depth > 8, 1 << (block->bit_depth - 1));
}

void c266_predict_block_copy(const C266Cu *cu)
{
    const C266Picture *picture = c266_picture_of(cu);
    C266Rect source = find_source(cu, &picture->format);
    bool coded = is_coded(cu, source);

    for (int component = 0, end = c266_end_component(cu); component < end; component++) {
        const C266Plane *plane = &picture->planes[component];
        C266Rect area = c266_component_area(cu, component);
        C266Block block = c266_picture_block(picture, component, &area);

        if (coded)
            c266_copy_rows(block.samples, block.stride,
                           c266_picture_at(picture, component, source.x >> plane->shift_x, source.y >> plane->shift_y),
                           block.stride, area.width << picture->sample_shift, area.height);
        else
            fill_grey(&block);
    }
}
