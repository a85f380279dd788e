/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Codes one slice, as a job that can stop between CTU rows. */
#include "encoder/frame/steps.h"

/* The lines at the bottom of a filtered CTU row that the filter of the next row still reads or changes. */
#define OPEN_LINES 8
/* Below its own CTU row, a streaming slice may predict from one more for so many rows of the picture. */
#define ROWS_FOR_REACH 20
#define CELLS_PER_CTU (C266_ENCODER_CTU * C266_ENCODER_CTU / 16)

static int end_column(const C266SliceJob *job)
{
    return job->ctus.x + job->ctus.width;
}

static int end_row(const C266SliceJob *job)
{
    return job->ctus.y + job->ctus.height;
}

static const C266Workbench *workbench_of(const C266FrameJob *frame, int worker)
{
    C266Workbench *bench = &frame->coding.workbenches[worker];

    if (!bench->search) {
        bench->search = c266_search_new(&frame->config->format, frame->venue->cpu);
        bench->trial = c266_trial_new(frame->config->format.bit_depth, frame->venue->cpu);
        bench->deblocker = c266_deblocker_new(frame->venue->cpu);
    }
    return bench;
}

static int reach_of(const C266SliceJob *job, int row)
{
    const C266FrameJob *frame = job->frame;
    int reach = frame->config->format.height;

    if (c266_row_is_intra(&frame->plan, frame->refresh, row))
        return 0;
    if (row < frame->refresh.first)
        reach = MIN(reach, frame->refresh.first * C266_ENCODER_CTU);
    if (job->streams)
        reach = MIN(reach, (row + 2 + frame->config->ctu_rows / ROWS_FOR_REACH) * C266_ENCODER_CTU - OPEN_LINES);
    return reach;
}

/* The search looks at the qualities of a CTU's own place even where it may not predict. */
static bool await_references(C266SliceJob *job, int row)
{
    C266FrameJob *frame = job->frame;
    int rows = MIN(MAX(reach_of(job, row), (row + 1) * C266_ENCODER_CTU), frame->config->format.height);

    for (int i = 0; i < frame->plan.ref_count; i++) {
        if (!c266_pool_await(frame->venue->pool, &job->job, &frame->outline.references[i].frame->final_rows, rows))
            return false;
    }
    return true;
}

static bool comes_from_elsewhere(const C266CtuMatches *found)
{
    return found->flow.glides || ((found->whole || found->familiar) && (found->shift.x || found->shift.y));
}

/* Going back to an older picture, as a blinking caret may, must not undo what sharpening has gained here. */
static bool is_step_back(const C266FrameJob *frame, int ref, int address)
{
    const C266CodedPicture *const *refs = frame->plan.refs;

    return frame->allotment.owes_quality && frame->matches->ctus[address].changed &&
           !comes_from_elsewhere(&frame->matches->ctus[address]) &&
           refs[ref]->quality[address] > MAX(refs[0]->quality[address], frame->allotment.orders[address].qp) &&
           2 * c266_cells_count(frame->matches->ctus[address].changed_cells) < CELLS_PER_CTU;
}

static void code_row(C266SliceJob *job, const C266Workbench *bench, int row)
{
    const C266FrameJob *frame = job->frame;
    int reach = reach_of(job, row);

    for (int column = job->ctus.x; column < end_column(job); column++) {
        C266CtuPlan plan = {0};

        for (int i = 0; i < frame->plan.ref_count; i++)
            plan.reach[i] = is_step_back(frame, i, row * frame->config->ctu_columns + column) ? 0 : reach;
        c266_code_ctu(job, bench, &plan, column, row);
    }
    /* Another frame may be waiting for these samples. */
    if (c266_frame_job_overlaps(frame))
        c266_backlog_pay(&job->frame->coding.backlog, row, job->ctus.x, end_column(job));
}

/* Later frames see how many lines are final from the top, whichever slices they belong to. */
static void publish(C266SliceJob *job, int final_lines)
{
    C266FrameJob *frame = job->frame;
    int lines = frame->config->ctu_rows * C266_ENCODER_CTU;

    atomic_store(&job->final_lines, final_lines);
    for (const C266SliceJob *other = frame->coding.slices; other < frame->coding.slices + frame->coding.slice_count;
         other++) {
        int reached = atomic_load(&other->final_lines);

        if (reached < end_row(other) * C266_ENCODER_CTU)
            lines = MIN(lines, reached);
    }
    if (!frame->allotment.may_repeat)
        c266_pool_advance(frame->venue->pool, &job->slice.frame->final_rows, lines);
}

/* Whether some of the slice stands still or only moves, and is meant to be exact. */
static bool guards_exact_samples(const C266SliceJob *job)
{
    const C266FrameJob *frame = job->frame;

    for (int i = 0; i < job->ctus.width * job->ctus.height && frame->allotment.exact; i++) {
        const C266CtuMatches *found = &frame->matches->ctus[c266_ctu_address(frame->config, job->ctus, i)];

        if (!found->changed || found->whole)
            return true;
    }
    return false;
}

/* Filtering across the edge of a refresh would spoil its clean side. */
static bool may_deblock(const C266SliceJob *job)
{
    const C266FrameJob *frame = job->frame;

    return (frame->config->tools & CRISP266_TOOL_DEBLOCKING) && frame->plan.effort != C266_EFFORT_ULTRAFAST &&
           (frame->refresh.end <= job->ctus.y || frame->refresh.end >= end_row(job)) && !guards_exact_samples(job);
}

static void deblock_row(const C266SliceJob *job, const C266Workbench *bench, int row)
{
    const C266BlockMap *map = &job->frame->coding.map;

    c266_backlog_pay(&job->frame->coding.backlog, row, job->ctus.x, end_column(job));
    for (int column = job->ctus.x; column < end_column(job); column++) {
        int8_t *quality = &job->frame->plan.current->quality[row * map->ctu_columns + column];

        /* The filter changes exact samples too. */
        *quality = (int8_t)MAX(*quality, 0);
    }
    for (int column = job->ctus.x; column <= end_column(job); column++) {
        if (column < end_column(job))
            c266_deblock_vertical_edges(bench->deblocker, c266_ctu_at(map, column, row));
        if (column > job->ctus.x)
            c266_deblock_horizontal_edges(bench->deblocker, c266_ctu_at(map, column - 1, row), row > job->ctus.y);
    }
}

/* A row is filtered once the one below has been predicted from it. */
static void stream_row(C266SliceJob *job, const C266Workbench *bench, int row)
{
    if (job->header.deblocking.disabled) {
        publish(job, (row + 1) * C266_ENCODER_CTU);
    } else if (row > job->ctus.y) {
        deblock_row(job, bench, row - 1);
        publish(job, row * C266_ENCODER_CTU - OPEN_LINES);
    }
}

static void submit_slices(C266FrameJob *frame, bool may_run_here);

static void finish_frame(C266FrameJob *frame)
{
    const C266Venue *venue = frame->venue;

    if (c266_allotment_review(&frame->allotment, frame->config)) {
        for (int i = 0; i < c266_ctu_count(frame->config); i++)
            c266_forget_ctu(frame, i);
        submit_slices(frame, false);
        return;
    }
    c266_pool_advance(venue->pool, &frame->plan.current->frame.final_rows, frame->config->ctu_rows * C266_ENCODER_CTU);
    c266_assemble_packet(frame);
    venue->deliver(venue->owner, frame->request.parcel);
    c266_pool_advance(venue->pool, &frame->coding.done, 1);
}

static void finish_slice(C266SliceJob *job, const C266Workbench *bench)
{
    C266FrameJob *frame = job->frame;
    bool *unfiltered = &job->header.deblocking.disabled;

    c266_writer_end(&job->coder.writer);
    c266_pacer_finish(job->pacer, 8.0 * (double)job->coder.writer.output.size + MAX(0, c266_slice_missing_bits(job)));
    if (!job->streams)
        *unfiltered = !may_deblock(job) || job->tally.photographic_area <= job->tally.graphic_area;
    for (int row = job->streams ? end_row(job) - 1 : job->ctus.y; row < end_row(job) && !*unfiltered; row++)
        deblock_row(job, bench, row);
    publish(job, end_row(job) * C266_ENCODER_CTU);
    if (atomic_fetch_sub(&frame->coding.slices_left, 1) == 1)
        finish_frame(frame);
}

static void run_slice(C266Job *base, int worker)
{
    C266SliceJob *job = (C266SliceJob *)base;
    const C266Workbench *bench = workbench_of(job->frame, worker);

    while (await_references(job, job->next_row)) {
        code_row(job, bench, job->next_row);
        if (job->streams)
            stream_row(job, bench, job->next_row);
        if (++job->next_row == end_row(job)) {
            finish_slice(job, bench);
            return;
        }
        /* The import of the next frame and the slices of an earlier one are more urgent. */
        if (c266_frame_job_overlaps(job->frame)) {
            c266_pool_submit(job->frame->venue->pool, base);
            return;
        }
    }
}

/* That of the first CTU with work, which then needs no difference. The contexts of the coarsest expect skips most. */
static int first_qp(C266SliceJob *job)
{
    for (int i = 0; i < job->ctus.width * job->ctus.height; i++) {
        const C266CtuOrder *order = &job->frame->allotment.orders[c266_ctu_address(job->frame->config, job->ctus, i)];

        if (c266_order_has_work(order))
            return MAX(c266_pacer_qp(job->pacer, order, 0), -job->slice.sps->qp_bd_offset);
    }
    return CRISP266_MAX_QP;
}

static void prepare_job(C266SliceJob *job)
{
    const C266Slice *slice = &job->slice;
    const C266FrameJob *frame = job->frame;
    int height = MIN(end_row(job) * C266_ENCODER_CTU, frame->coding.map.height) - job->ctus.y * C266_ENCODER_CTU;
    int width = MIN(end_column(job) * C266_ENCODER_CTU, frame->coding.map.width) - job->ctus.x * C266_ENCODER_CTU;
    double samples = (double)height * width;

    if (slice->sps->sps_chroma_format_idc != C266_CHROMA_400)
        samples += 2 * samples / (1 << (slice->sps->chroma_shift_x + slice->sps->chroma_shift_y));
    job->free_bins = samples * slice->sps->bit_depth / 32;
    job->header.sh_qp_delta = first_qp(job) - 26 - slice->pps->pps_init_qp_minus26;
    job->header.deblocking.disabled = !job->streams || !may_deblock(job);
    c266_slice_header_derive(&job->header, slice->sps, slice->pps, slice->ph);
    c266_slice_coder_begin(&job->coder, slice);
    job->next_row = job->ctus.y;
    atomic_store(&job->final_lines, job->ctus.y * C266_ENCODER_CTU);
    job->tally = (C266SliceTally){0};

    /* Alone, a frame ends soonest if its longest slices start first. The next frame needs the top first. */
    int64_t rank =
        c266_frame_job_overlaps(frame) ? job->ctus.y : INT16_MAX - (int64_t)MIN(job->effort / 256, INT16_MAX);
    job->job = (C266Job){.run = run_slice, .priority = frame->plan.current->number * (INT16_MAX + 1) + rank};
}

static int by_priority(const void *a, const void *b)
{
    int64_t first = (*(C266Job *const *)a)->priority, second = (*(C266Job *const *)b)->priority;

    return (first > second) - (first < second);
}

static void submit_slices(C266FrameJob *frame, bool may_run_here)
{
    C266Job *jobs[C266_MAX_CTU_ROWS];

    atomic_store(&frame->coding.slices_left, frame->coding.slice_count);
    for (int i = 0; i < frame->coding.slice_count; i++) {
        prepare_job(&frame->coding.slices[i]);
        jobs[i] = &frame->coding.slices[i].job;
    }
    if (frame->coding.slice_count == 1 && may_run_here) {
        run_slice(jobs[0], 0);
        return;
    }
    qsort(jobs, (size_t)frame->coding.slice_count, sizeof(C266Job *), by_priority);
    /* The frame may be done and gone as soon as its last slice is submitted. */
    C266Pool *pool = frame->venue->pool;
    for (int i = 0, count = frame->coding.slice_count; i < count; i++)
        c266_pool_submit(pool, jobs[i]);
}

/* Unless frames overlap, the caller is about to wait, and a hand-over would only make it wait longer. */
void c266_start_slices(C266FrameJob *frame)
{
    c266_progress_reset(&frame->coding.done);
    submit_slices(frame, !c266_frame_job_overlaps(frame));
}
