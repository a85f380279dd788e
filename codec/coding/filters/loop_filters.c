/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/filters/loop_filters.h"

#include "coding/filters/adaptive.h"
#include "coding/filters/deblock.h"
#include "coding/residual/lmcs.h"
#include "syntax/headers/slice_header.h"

#define LINE_MARGIN 64
#define NO_ROW (-1)

struct C266LoopFilters {
    C266AdaptiveFilters adaptive;
    C266FiltersDsp dsp;
    C266Deblocker *deblocker;
    C266Cpu cpu;
    C266Frame *frame;
    const C266BlockMap *map;

    int next_step; /* in the row at hand */

    /* The last line of a CTU row that the next one still predicts from is held here in the CTUs that change:
     * unfiltered while the CTU is being deblocked, and filtered afterwards. */
    int row_to_hold;
    int16_t held_rows[C266_MAX_CTUS_A_SIDE]; /* by column */
    uint8_t *held_lines[3];

    uint8_t *line_memory;
    size_t line_size;
};

typedef struct {
    uint8_t *in_picture, *held;
    size_t size;
} LastLine;

static LastLine last_line(const C266LoopFilters *filters, int column, int plane)
{
    const C266Picture *picture = &filters->frame->picture;
    const C266Plane *layout = &picture->planes[plane];
    C266Rect area = c266_picture_ctu_area(picture, column, filters->held_rows[column]);
    int x = area.x >> layout->shift_x;

    return (LastLine){
        .in_picture = c266_picture_at(picture, plane, x, ((area.y + area.height) >> layout->shift_y) - 1),
        .held = filters->held_lines[plane] + (x << picture->sample_shift),
        .size = area.width >> layout->shift_x << picture->sample_shift,
    };
}

static void hold_line(void *data, int column, int row)
{
    C266LoopFilters *filters = data;

    if (row != filters->row_to_hold || filters->held_rows[column] == row)
        return;
    filters->held_rows[column] = row;
    for (int plane = 0; plane < filters->frame->picture.plane_count; plane++) {
        LastLine line = last_line(filters, column, plane);

        memcpy(line.held, line.in_picture, line.size);
    }
}

static void swap_held_line(C266LoopFilters *filters, int column)
{
    for (int plane = 0; filters->held_rows[column] != NO_ROW && plane < filters->frame->picture.plane_count; plane++) {
        LastLine line = last_line(filters, column, plane);
        uint16_t samples[128];

        memcpy(samples, line.in_picture, line.size);
        memcpy(line.in_picture, line.held, line.size);
        memcpy(line.held, samples, line.size);
    }
}

C266LoopFilters *c266_loop_filters_new(C266Cpu cpu)
{
    C266LoopFilters *filters = c266_alloc_aligned(sizeof *filters);

    filters->cpu = cpu;
    filters->deblocker = c266_deblocker_new(cpu);
    filters->adaptive.dsp = &filters->dsp;
    c266_deblocker_watch(filters->deblocker, hold_line, filters);
    return filters;
}

void c266_loop_filters_free(C266LoopFilters *filters)
{
    if (!filters)
        return;
    c266_deblocker_free(filters->deblocker);
    g_free(filters->line_memory);
    free(filters);
}

bool c266_slice_is_filtered(const C266Slice *slice)
{
    const C266SliceHeader *sh = slice->sh;

    return slice->lmcs || !sh->deblocking.disabled || sh->sh_sao_luma_used_flag || sh->sh_sao_chroma_used_flag ||
           sh->alf.enabled[0];
}

static void reserve_lines(C266LoopFilters *filters, const C266Picture *picture)
{
    size_t size = (size_t)picture->planes[0].stride + 2 * LINE_MARGIN;

    if (size <= filters->line_size)
        return;
    g_free(filters->line_memory);
    filters->line_memory = g_malloc0_n(9, size);
    filters->line_size = size;
    for (int plane = 0; plane < 3; plane++) {
        uint8_t *lines = filters->line_memory + 3 * plane * size + LINE_MARGIN;

        filters->held_lines[plane] = lines;
        filters->adaptive.last_rows[0][plane] = lines + size;
        filters->adaptive.last_rows[1][plane] = lines + 2 * size;
    }
}

void c266_loop_filters_start(C266LoopFilters *filters, C266Frame *frame, const C266BlockMap *map)
{
    filters->frame = filters->adaptive.frame = frame;
    filters->map = filters->adaptive.map = map;
    filters->next_step = 0;
    for (int column = 0; column < map->ctu_columns; column++)
        filters->held_rows[column] = NO_ROW;
    reserve_lines(filters, &frame->picture);
    c266_filters_dsp_init(&filters->dsp, frame->picture.format.bit_depth, filters->cpu);
    c266_alf_start_picture(&filters->adaptive.alf);
}

static void unmap_luma(C266LoopFilters *filters, const C266Ctu *ctu)
{
    const C266Lmcs *lmcs = ctu->slice->lmcs;
    const C266Picture *picture = &filters->frame->picture;
    C266Rect area = c266_picture_ctu_area(picture, ctu->column, ctu->row);
    C266LumaMap map = {.table = lmcs->inverse, .first_piece = lmcs->min_bin};

    for (int i = 0; i < C266_LMCS_BINS; i++) {
        int bin = lmcs->min_bin + i;
        bool used = bin <= lmcs->max_bin + 1 && bin < C266_LMCS_BINS;

        map.starts[i] = used ? lmcs->pivots[bin] : G_MAXINT16;
        map.scales[i] = used ? lmcs->inverse_scales[bin] : 0;
    }
    hold_line(filters, ctu->column, ctu->row);
    *c266_picture_stamp(picture, ctu->column, ctu->row) = filters->frame->stamp;
    filters->dsp.unmap_luma(c266_picture_at(picture, 0, area.x, area.y), picture->planes[0].stride, area.width,
                            area.height, &map, picture->format.bit_depth);
}

/* Each filter follows the one before it by a column, so that the samples stay in the cache. */
static void run_steps(C266LoopFilters *filters, int row, int end, bool next_row_done)
{
    const C266Ctu *ctus = c266_ctu_at(filters->map, 0, row);
    int columns = filters->map->ctu_columns;

    filters->row_to_hold = next_row_done || row + 1 == filters->map->ctu_rows ? NO_ROW : row;
    for (; filters->next_step < end; filters->next_step++) {
        int column = filters->next_step;

        if (column < columns) {
            swap_held_line(filters, column);
            filters->held_rows[column] = NO_ROW;
            if (ctus[column].slice && ctus[column].slice->lmcs)
                unmap_luma(filters, &ctus[column]);
            c266_deblock_vertical_edges(filters->deblocker, &ctus[column]);
        }
        if (column >= 1 && column <= columns) {
            c266_deblock_horizontal_edges(filters->deblocker, &ctus[column - 1], true);
            swap_held_line(filters, column - 1);
        }
        if (column >= 2)
            c266_adaptive_filters_step(&filters->adaptive, row, column - 2);
    }
}

void c266_loop_filters_follow(C266LoopFilters *filters, const C266Ctu *ctu)
{
    if (!ctu->slice)
        return;

    /* The next CTU is predicted from this one, or from as many as block copy's buffer of 256x128 samples holds. */
    const C266Sps *sps = ctu->slice->sps;
    int needed = sps->sps_ibc_enabled_flag ? (256 * 128 >> 2 * sps->log2_ctu_size) - 1 : 1;

    run_steps(filters, ctu->row, ctu->column + 1 - needed, false);
}

int c266_loop_filters_run_row(C266LoopFilters *filters, int row, bool next_row_done)
{
    const C266BlockMap *map = filters->map;
    int end = (row + 1) << map->log2_ctu_size;

    run_steps(filters, row, map->ctu_columns + 3, next_row_done);
    filters->next_step = 0;
    for (int column = 0; end == map->height && column <= map->ctu_columns; column++)
        c266_adaptive_filters_step(&filters->adaptive, row + 1, column);
    return end >= map->height ? map->height : end - C266_TAIL_ROWS;
}
