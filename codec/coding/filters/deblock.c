/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/filters/deblock.h"

#include "coding/filters/borders.h"
#include "coding/filters/edges.h"

struct C266Deblocker {
    C266Edges edges;
    C266FiltersDsp dsp[2]; /* by sample_shift */
    C266DeblockWatcher watcher;
    void *watcher_data;
};

C266Deblocker *c266_deblocker_new(C266Cpu cpu)
{
    C266Deblocker *deblocker = c266_alloc_aligned(sizeof *deblocker);

    c266_filters_dsp_init(&deblocker->dsp[0], 8, cpu);
    c266_filters_dsp_init(&deblocker->dsp[1], 10, cpu);
    return deblocker;
}

void c266_deblocker_free(C266Deblocker *deblocker)
{
    free(deblocker);
}

void c266_deblocker_watch(C266Deblocker *deblocker, C266DeblockWatcher watcher, void *data)
{
    deblocker->watcher = watcher;
    deblocker->watcher_data = data;
}

static void announce_change(const C266Deblocker *deblocker, const C266Frame *frame, int column, int row)
{
    *c266_picture_stamp(&frame->picture, column, row) = frame->stamp;
    if (deblocker->watcher)
        deblocker->watcher(deblocker->watcher_data, column, row);
}

/* Both sides change, so both must allow it. */
static bool border_is_open(const C266Ctu *ctu, int dx, int dy)
{
    return c266_ctu_sees(ctu, dx, dy) &&
           c266_ctu_sees(c266_ctu_at(ctu->slice->map, ctu->column + dx, ctu->row + dy), -dx, -dy);
}

static C266EdgePlanes edge_planes(const C266Picture *picture, const C266Ctu *ctu, bool chroma, bool horizontal)
{
    const C266Plane *plane = &picture->planes[chroma];
    C266Rect area = c266_picture_ctu_area(picture, ctu->column, ctu->row);
    int x = area.x >> plane->shift_x, y = area.y >> plane->shift_y;

    return (C266EdgePlanes){
        .samples = {c266_picture_at(picture, chroma, x, y), chroma ? c266_picture_at(picture, 2, x, y) : NULL},
        .stride = plane->stride,
        .height = area.height >> plane->shift_y,
        .cell_length = 4 >> (horizontal ? plane->shift_x : plane->shift_y),
        .bit_depth = picture->format.bit_depth,
    };
}

static void deblock_ctu(C266Deblocker *deblocker, const C266Ctu *ctu, bool horizontal, bool with_border)
{
    if (!ctu->slice || ctu->slice->sh->deblocking.disabled)
        return;

    const C266Frame *frame = ctu->slice->frame;
    const C266Picture *picture = &frame->picture;
    const C266FiltersDsp *dsp = &deblocker->dsp[picture->sample_shift];
    C266EdgeGrid *grids = deblocker->edges.grids;
    int dx = horizontal ? 0 : -1, dy = horizontal ? -1 : 0;

    c266_find_edges(&deblocker->edges, ctu, horizontal, with_border && border_is_open(ctu, dx, dy));
    for (int chroma = 0; chroma < 2; chroma++) {
        if (!grids[chroma].lines)
            continue;
        announce_change(deblocker, frame, ctu->column, ctu->row);
        if (grids[chroma].lines & 1)
            announce_change(deblocker, frame, ctu->column + dx, ctu->row + dy);

        C266EdgePlanes planes = edge_planes(picture, ctu, chroma, horizontal);
        (chroma ? dsp->deblock_chroma : dsp->deblock_luma)[horizontal](&grids[chroma], &planes);
    }
}

void c266_deblock_vertical_edges(C266Deblocker *deblocker, const C266Ctu *ctu)
{
    deblock_ctu(deblocker, ctu, false, true);
}

void c266_deblock_horizontal_edges(C266Deblocker *deblocker, const C266Ctu *ctu, bool with_top)
{
    deblock_ctu(deblocker, ctu, true, with_top);
}

void c266_deblock_rows(C266Deblocker *deblocker, const C266BlockMap *map, int first_row, int row_count)
{
    for (int row = first_row; row < first_row + row_count; row++) {
        for (int column = 0; column <= map->ctu_columns; column++) {
            if (column < map->ctu_columns)
                c266_deblock_vertical_edges(deblocker, c266_ctu_at(map, column, row));
            if (column > 0)
                c266_deblock_horizontal_edges(deblocker, c266_ctu_at(map, column - 1, row), row > first_row);
        }
    }
}
