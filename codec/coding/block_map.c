/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/block_map.h"

#include "base/pages.h"

bool c266_block_map_init(C266BlockMap *map, const C266PictureFormat *format, GError **error)
{
    *map = (C266BlockMap){
        .ctu_columns = c266_ceil_shift(format->width, format->log2_ctu_size),
        .ctu_rows = c266_ceil_shift(format->height, format->log2_ctu_size),
        .log2_ctu_size = format->log2_ctu_size,
        .width = format->width,
        .height = format->height,
    };
    size_t ctus = (size_t)map->ctu_columns * (size_t)map->ctu_rows, cells = ctus << 2 * (map->log2_ctu_size - 2);

    /* Streams that need no chroma tree or subblock motion never touch those pages. */
    map->ctus = g_try_new0(C266Ctu, ctus);
    map->cus[0] = c266_try_alloc_table(cells * sizeof(const C266Cu *));
    map->cus[1] = g_try_new(const C266Cu *, cells);
    map->subblock_motion = g_try_new(C266Motion, cells);
    map->whole_units = g_try_new(C266Cu, ctus);
    if (map->ctus && map->whole_units && map->cus[0] && map->cus[1] && map->subblock_motion)
        return true;
    c266_block_map_clear(map);
    return c266_fail(error, CRISP266_ERROR_MEMORY, "no memory for a picture's block map");
}

void c266_block_map_clear(C266BlockMap *map)
{
    g_free(map->ctus);
    g_free(map->whole_units);
    free((void *)map->cus[0]);
    g_free(map->cus[1]);
    g_free(map->subblock_motion);
    *map = (C266BlockMap){0};
}

C266_INLINE void fill_rows(const C266Cu **cells, int stride, int columns, int rows, const C266Cu *cu)
{
    for (int y = 0; y < rows; y++, cells += stride) {
        for (int x = 0; x < columns; x++)
            cells[x] = cu;
    }
}

static void fill(C266BlockMap *map, bool chroma, C266Rect area, const C266Cu *cu)
{
    const C266Cu **cells = map->cus[chroma] + c266_cell_index(map, area.x, area.y);
    int stride = c266_cell_stride(map), columns = area.width >> 2, rows = area.height >> 2;

    /* Constant widths unroll into plain stores. */
    if (columns == 1)
        fill_rows(cells, stride, 1, rows, cu);
    else if (columns == 2)
        fill_rows(cells, stride, 2, rows, cu);
    else if (columns == 4)
        fill_rows(cells, stride, 4, rows, cu);
    else if (columns == 16)
        fill_rows(cells, stride, 16, rows, cu);
    else
        fill_rows(cells, stride, columns, rows, cu);
}

void c266_block_map_enter(C266BlockMap *map, const C266Cu *cu)
{
    fill(map, cu->tree == C266_TREE_CHROMA, (C266Rect){cu->x, cu->y, cu->width, cu->height}, cu);
}

/* Any other way to code the CTU starts at its first cell, so that cell speaks for all. */
C266Cu *c266_block_map_enter_whole(C266BlockMap *map, const C266Ctu *ctu)
{
    int address = ctu->row * map->ctu_columns + ctu->column, size = 1 << map->log2_ctu_size;
    C266Cu *cu = &map->whole_units[address];

    if (map->cus[0][address << 2 * (map->log2_ctu_size - 2)] != cu)
        fill(map, false, (C266Rect){ctu->column * size, ctu->row * size, size, size}, cu);
    return cu;
}

void c266_block_map_erase(C266BlockMap *map, C266Rect area)
{
    fill(map, false, area, NULL);
}
