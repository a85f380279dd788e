/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The jobs of a task. Older pictures go first, and within a picture the later stages, which others wait for. */
#include "decoder/stream/output.h"
#include "decoder/stream/task.h"

/* A slice of fewer bytes is parsed in less time than it takes to hand its records to another thread. */
#define MIN_BYTES_TO_PARSE_AHEAD 512

#define OWNER(job, Type, member) ((Type *)((char *)(job)-offsetof(Type, member)))

typedef enum {
    STAGE_FINISH,
    STAGE_RECONSTRUCT,
    STAGE_PARSE,
    STAGE_COUNT,
} Stage;

/* The unit of work is a run: CTUs of a slice that follow each other in one row. */
static int end_of_run(const C266SliceTask *slice, int first)
{
    const uint16_t *ctus = slice->header.ctus;
    int columns = slice->task->map.ctu_columns, end = first + 1;
    int limit = MIN(slice->header.ctu_count, first + columns - ctus[first] % columns);

    while (end < limit && ctus[end] == ctus[end - 1] + 1)
        end++;
    return end;
}

static int bottom_of_row(const C266Task *task, int row)
{
    return MIN((row + 1) << task->map.log2_ctu_size, task->map.height);
}

static void parse_up_to(C266SliceTask *slice, int end)
{
    const C266BlockMap *map = &slice->task->map;
    bool has_data = slice->slice.sh != NULL;

    if (slice->parsed_count == 0 && has_data)
        c266_slice_parser_begin(slice->parser, &slice->slice, slice->data.bytes, slice->data.size);
    for (; slice->parsed_count < end; slice->parsed_count++) {
        int address = slice->header.ctus[slice->parsed_count];

        if (!has_data || slice->error || !c266_parse_ctu(slice->parser, &slice->arena, &slice->error))
            map->ctus[address] = (C266Ctu){.column = address % map->ctu_columns, .row = address / map->ctu_columns};
    }
}

bool c266_slice_task_try_parse(C266SliceTask *slice)
{
    C266Arena mark = slice->arena;

    parse_up_to(slice, slice->header.ctu_count);
    if (!slice->error)
        return true;
    g_clear_error(&slice->error);
    c266_arena_rewind(&slice->arena, mark);
    slice->parsed_count = 0;
    return false;
}

/* Going back to the queue lets more urgent jobs in, and lets the caller's thread return to feed the decoder. */
static bool gives_way(const C266Task *task, C266Job *job)
{
    if (task->overlaps_others)
        c266_pool_submit(task->workers->pool, job);
    return task->overlaps_others;
}

static void run_parse(C266Job *job, G_GNUC_UNUSED int worker)
{
    C266SliceTask *slice = OWNER(job, C266SliceTask, parse_job);
    const C266Task *task = slice->task;
    bool last;

    do {
        parse_up_to(slice, end_of_run(slice, slice->parsed_count));
        last = slice->parsed_count == slice->header.ctu_count;
        c266_pool_advance(task->workers->pool, &slice->parsed, slice->parsed_count);
    } while (!last && !gives_way(task, job));
}

/* These two return false when they have parked the job. */
static bool derive_run(C266SliceTask *slice, int end)
{
    const C266Task *task = slice->task;
    C266Pool *pool = task->workers->pool;
    const C266Ctu *ctu = &task->map.ctus[slice->header.ctus[slice->derived_count]];

    if (!slice->parses_ahead)
        parse_up_to(slice, end);
    else if (!c266_pool_await(pool, &slice->reconstruct_job, &slice->parsed, end))
        return false;

    C266Frame *collocated = ctu->slice ? c266_collocated_frame(ctu->slice) : NULL;
    if (collocated &&
        !c266_pool_await(pool, &slice->reconstruct_job, &collocated->motion_rows, bottom_of_row(task, ctu->row)))
        return false;
    for (; slice->derived_count < end; slice->derived_count++, ctu++) {
        if (ctu->slice)
            c266_derive_ctu_motion(ctu, &slice->history, &slice->needs);
    }
    return true;
}

static bool await_sources(C266SliceTask *slice, const C266Ctu *last)
{
    const C266Task *task = slice->task;
    C266Pool *pool = task->workers->pool;

    for (int list = 0; list < 2; list++) {
        for (int i = 0; i < slice->slice.ref_count[list]; i++) {
            if (!c266_pool_await(pool, &slice->reconstruct_job, &slice->slice.refs[list][i].frame->final_rows,
                                 slice->needs.rows[list][i]))
                return false;
        }
    }
    return last->slice || !task->fallback ||
           c266_pool_await(pool, &slice->reconstruct_job, &task->fallback->frame.final_rows,
                           bottom_of_row(task, last->row));
}

static void conceal(const C266Task *task, const C266Ctu *ctu)
{
    C266Frame *frame = &task->picture->frame;

    if (task->fallback)
        c266_picture_inherit(&frame->picture, &task->fallback->frame.picture, ctu->column, ctu->row, 1);
    else
        c266_fill_ctu_grey(frame, ctu->column, ctu->row);
    c266_erase_stored_motion(frame, c266_picture_ctu_area(&frame->picture, ctu->column, ctu->row));
}

/* motion_rows counts the rows that are reconstructed in all columns, from the top. */
static void publish_run(C266Task *task, int row, int count)
{
    C266Pool *pool = task->workers->pool;
    C266Frame *frame = &task->picture->frame;
    int complete = c266_progress_get(&frame->motion_rows) >> task->map.log2_ctu_size;

    if (atomic_fetch_add(&task->reconstructed_in_row[row], count) + count < task->map.ctu_columns)
        return;
    while (complete < task->map.ctu_rows && atomic_load(&task->reconstructed_in_row[complete]) == task->map.ctu_columns)
        complete++;

    int rows = bottom_of_row(task, complete - 1);
    c266_pool_advance(pool, &frame->motion_rows, rows);
    if (!task->filtered)
        c266_pool_advance(pool, &frame->final_rows, rows);
    else if (task->filters_inline)
        c266_pool_advance(pool, &frame->final_rows, c266_loop_filters_run_row(task->filters, row, false));
}

static C266Reconstructor *reconstructor_of(const C266Task *task, int worker)
{
    C266Reconstructor **reconstructor = &task->workers->reconstructors[worker];

    if (!*reconstructor)
        *reconstructor = c266_reconstructor_new(task->sps->bit_depth, task->workers->cpu);
    c266_reconstructor_configure(*reconstructor, task->sps->bit_depth);
    return *reconstructor;
}

static void run_reconstruct(C266Job *job, int worker)
{
    C266SliceTask *slice = OWNER(job, C266SliceTask, reconstruct_job);
    C266Task *task = slice->task;
    C266Reconstructor *reconstructor = reconstructor_of(task, worker);

    do {
        int first = slice->reconstructed_count, end = end_of_run(slice, first);
        const C266Ctu *ctus = &task->map.ctus[slice->header.ctus[first]];

        if ((slice->derived_count < end && !derive_run(slice, end)) || !await_sources(slice, &ctus[end - first - 1]))
            return;
        for (int i = 0; i < end - first; i++) {
            if (ctus[i].slice)
                c266_reconstruct_ctu(reconstructor, &ctus[i]);
            else
                conceal(task, &ctus[i]);
            if (task->filtered && task->filters_inline)
                c266_loop_filters_follow(task->filters, &ctus[i]);
        }
        slice->reconstructed_count = end;
        publish_run(task, ctus->row, end - first);
        if (end == slice->header.ctu_count) {
            c266_pool_add(task->workers->pool, &task->ended_jobs, 1);
            return;
        }
    } while (!gives_way(task, job));
}

static int find_wrong_plane(const C266Picture *picture, const C266PictureHash *hash)
{
    for (int plane = 0; plane < MIN(hash->plane_count, picture->plane_count); plane++) {
        uint8_t digest[C266_MAX_HASH_BYTES];

        c266_hash_plane(picture, plane, hash->type, digest);
        if (memcmp(digest, hash->digests[plane], (size_t)c266_hash_bytes(hash->type)) != 0)
            return plane;
    }
    return -1;
}

static void run_finish(C266Job *job, G_GNUC_UNUSED int worker)
{
    C266Task *task = OWNER(job, C266Task, finish_job);
    C266Pool *pool = task->workers->pool;
    C266Frame *frame = &task->picture->frame;

    while (task->filtered && !task->filters_inline && task->filtered_rows < task->map.ctu_rows) {
        /* The row below is predicted from this one's unfiltered samples. */
        if (!c266_pool_await(pool, job, &frame->motion_rows, bottom_of_row(task, task->filtered_rows + 1)))
            return;
        c266_pool_advance(pool, &frame->final_rows,
                          c266_loop_filters_run_row(task->filters, task->filtered_rows++, true));
    }
    if (!c266_pool_await(pool, job, &frame->final_rows, task->map.height))
        return;
    task->wrong_plane = find_wrong_plane(&frame->picture, &task->hash);
    if (task->keeps_modes)
        c266_keep_modes(task->picture, &task->map);
    c266_pool_add(pool, &task->ended_jobs, 1);
}

static void submit(const C266Task *task, C266Job *job, C266JobFunc run, Stage stage)
{
    *job = (C266Job){.run = run, .priority = task->picture->number * STAGE_COUNT + stage};
    c266_pool_submit(task->workers->pool, job);
}

void c266_task_submit_jobs(C266Task *task)
{
    bool threaded = c266_pool_threads(task->workers->pool) > 1;
    bool in_raster_order = task->slice_count == 1 && task->pps->tile_columns.count == 1;

    /* Filtering each row at once finds it in the cache, but leaves less for other threads to do. */
    task->filters_inline = in_raster_order && (!threaded || task->overlaps_others);
    task->filtered_rows = 0;
    for (int row = 0; row < task->map.ctu_rows; row++)
        atomic_store_explicit(&task->reconstructed_in_row[row], 0, memory_order_relaxed);
    c266_progress_reset(&task->ended_jobs);
    if (task->filtered)
        c266_loop_filters_start(task->filters, &task->picture->frame, &task->map);

    for (int i = 0; i < task->slice_count; i++) {
        C266SliceTask *slice = task->slices->pdata[i];

        slice->parses_ahead = threaded && slice->parsed_count == 0 && slice->data.size >= MIN_BYTES_TO_PARSE_AHEAD;
        if (slice->parses_ahead)
            submit(task, &slice->parse_job, run_parse, STAGE_PARSE);
        submit(task, &slice->reconstruct_job, run_reconstruct, STAGE_RECONSTRUCT);
    }
    submit(task, &task->finish_job, run_finish, STAGE_FINISH);
}
