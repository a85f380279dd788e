/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/blocks/transform_units.h"

C266_INLINE C266TransformBlock block_at(C266Rect area, int shift_x, int shift_y)
{
    return (C266TransformBlock){
        .x = (uint16_t)(area.x >> shift_x),
        .y = (uint16_t)(area.y >> shift_y),
        .width = (uint8_t)(area.width >> shift_x),
        .height = (uint8_t)(area.height >> shift_y),
    };
}

C266_INLINE void place_unit(const C266Sps *sps, const C266Cu *cu, C266Tu *tu, C266Rect area)
{
    *tu = (C266Tu){0};
    if (cu->tree != C266_TREE_CHROMA)
        tu->blocks[0] = block_at(area, 0, 0);
    if (c266_cu_has_chroma(sps, cu))
        tu->blocks[1] = tu->blocks[2] = block_at(area, sps->chroma_shift_x, sps->chroma_shift_y);
}

/* Chroma is not divided: it goes whole with the last part. */
static void lay_out_sub_partitions(const C266Sps *sps, const C266Cu *cu, C266Tu *tus, C266Rect area)
{
    int count = c266_isp_part_count(cu), log2_count = count / 2;
    bool vertical = cu->intra.isp == C266_DIRECTION_VERTICAL;
    C266Rect part = {area.x, area.y, area.width >> (vertical * log2_count), area.height >> (!vertical * log2_count)};

    place_unit(sps, cu, &tus[count - 1], area);
    for (int i = 0; i < count; i++) {
        if (i < count - 1)
            tus[i] = (C266Tu){0};
        tus[i].blocks[0] = block_at(part, 0, 0);
        part.x += vertical * part.width;
        part.y += !vertical * part.height;
    }
}

static void lay_out_subblock_transform(const C266Sps *sps, const C266Cu *cu, C266Tu *tus, C266Rect area)
{
    int quarters = !cu->sbt_quad ? 2 : cu->sbt_pos ? 3 : 1;
    C266Rect first = area, second = area;

    if (cu->sbt_horizontal) {
        first.height = area.height * quarters / 4;
        second.y += first.height;
        second.height -= first.height;
    } else {
        first.width = area.width * quarters / 4;
        second.x += first.width;
        second.width -= first.width;
    }
    place_unit(sps, cu, &tus[0], first);
    place_unit(sps, cu, &tus[1], second);
}

/* Areas of 64x64 in raster order, and so the units within each. */
static void lay_out_tiles(const C266Sps *sps, const C266Cu *cu, C266Tu *tus)
{
    int size = 1 << sps->log2_max_tb_size, width = MIN(cu->width, size), height = MIN(cu->height, size);

    for (int top = 0; top < cu->height; top += 64) {
        for (int left = 0; left < cu->width; left += 64) {
            for (int y = top; y < MIN(top + 64, cu->height); y += height) {
                for (int x = left; x < MIN(left + 64, cu->width); x += width)
                    place_unit(sps, cu, tus++, (C266Rect){cu->x + x, cu->y + y, width, height});
            }
        }
    }
}

void c266_lay_out_tus(const C266Sps *sps, const C266Cu *cu, C266Tu *tus)
{
    C266Rect area = {cu->x, cu->y, cu->width, cu->height};

    if (cu->intra.isp)
        lay_out_sub_partitions(sps, cu, tus, area);
    else if (cu->sbt)
        lay_out_subblock_transform(sps, cu, tus, area);
    else if (MAX(area.width, area.height) > 1 << sps->log2_max_tb_size)
        lay_out_tiles(sps, cu, tus);
    else
        place_unit(sps, cu, tus, area);
}
