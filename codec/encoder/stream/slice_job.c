/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Codes one slice, as a job that can stop between CTU rows. */
#include "encoder/stream/task.h"

/* The lines at the bottom of a filtered CTU row that the filter of the next row still reads or changes. */
#define OPEN_LINES 8
/* Below its own CTU row, a streaming slice may predict from one more for so many rows of the picture. */
#define ROWS_FOR_REACH 20
/* No CTU takes more bits than the first, and none without work more than the second. */
#define MAX_CTU_BITS (1 << 20)
#define MAX_IDLE_CTU_BITS 4096
/* With less room than this, a search is a waste of time. */
#define MIN_USEFUL_BITS 48
#define MAX_ATTEMPTS 2
#define CELLS_PER_CTU (C266_ENCODER_CTU * C266_ENCODER_CTU / 16)
/* A mean squared error, as a share of the squared step, that graphics hardly ever have. */
#define COARSE_ERROR (1.0 / 12)
#define RETRY_SHARE 0.75
/* The standard allows a slice this many bins for each bit, beyond a 32nd of its raw size. */
#define BINS_PER_BIT (4.0 / 3)

static int end_column(const C266SliceJob *job)
{
    return job->ctus.x + job->ctus.width;
}

static int end_row(const C266SliceJob *job)
{
    return job->ctus.y + job->ctus.height;
}

static const C266Workbench *workbench_of(const C266Task *task, int worker)
{
    C266Workbench *bench = &task->workbenches[worker];

    if (!bench->search) {
        bench->search = c266_search_new(&task->config->format, task->cpu);
        bench->trial = c266_trial_new(task->config->format.bit_depth, task->cpu);
        bench->deblocker = c266_deblocker_new(task->cpu);
    }
    return bench;
}

static int reach_of(const C266SliceJob *job, int row)
{
    const C266Task *task = job->task;
    int reach = task->config->format.height;

    if (c266_task_row_is_intra(task, row))
        return 0;
    if (row < task->refreshed_rows)
        reach = MIN(reach, task->refreshed_rows * C266_ENCODER_CTU);
    if (job->streams)
        reach = MIN(reach, (row + 2 + task->config->ctu_rows / ROWS_FOR_REACH) * C266_ENCODER_CTU - OPEN_LINES);
    return reach;
}

/* The search looks at the qualities of a CTU's own place even where it may not predict. */
static bool await_references(C266SliceJob *job, int row)
{
    C266Task *task = job->task;
    int rows = MIN(MAX(reach_of(job, row), (row + 1) * C266_ENCODER_CTU), task->config->format.height);

    for (int i = 0; i < task->plan.ref_count; i++) {
        if (!c266_pool_await(task->pool, &job->job, &task->references[i].frame->final_rows, rows))
            return false;
    }
    return true;
}

/* With the zero words that too many bins would call for. */
static double bits_spent(const C266SliceJob *job)
{
    const C266SliceWriter *writer = &job->coder.writer;

    return MAX((double)c266_writer_bits(writer), ((double)writer->bins - job->free_bins) / BINS_PER_BIT);
}

static const C266CtuOrder *order_at(const C266SliceJob *job, int column, int row)
{
    return &job->task->orders[row * job->task->config->ctu_columns + column];
}

static C266CtuOutcome search_and_write(C266SliceJob *job, const C266Workbench *bench, const C266CtuPlan *plan,
                                       int column, int row)
{
    c266_trial_begin_ctu(bench->trial, &job->coder, &job->task->plan, plan, column, row);

    C266CtuOutcome outcome = c266_search_ctu(bench->search, bench->trial, job->task->matches, plan);

    c266_trial_write_ctu(bench->trial);
    return outcome;
}

static C266CtuOutcome code_ctu(C266SliceJob *job, const C266Workbench *bench, const C266CtuPlan *plan, int column,
                               int row)
{
    double before = bits_spent(job);
    C266CtuOutcome outcome = search_and_write(job, bench, plan, column, row);

    /* A refinement that would be no finer is not carried out. */
    if (plan->goal == C266_CTU_CODE || outcome.photographic_area + outcome.graphic_area > 0)
        c266_pacer_learn(&job->pacer, order_at(job, column, row), plan->qp, bits_spent(job) - before);
    return outcome;
}

static void take_back(C266SliceJob *job, const C266SliceCoder *mark, int column, int row)
{
    c266_slice_coder_rewind(&job->coder, mark);
    c266_backlog_set(&job->task->backlog, row * job->task->config->ctu_columns + column, (C266OwedCopy){0});
    *c266_picture_stamp(&job->slice.frame->picture, column, row) = C266_STAMP_UNKNOWN;
}

/* The quantiser at which a CTU should shrink from so many bits to well within the room; past the last if none. */
static int coarser_qp(const C266CtuOrder *order, int qp, double bits, double room)
{
    int step = 1;

    while (qp + step <= CRISP266_MAX_QP && bits * c266_size_factor(order->kind, step) > RETRY_SHARE * room)
        step++;
    return qp + step;
}

/* A CTU that would leave too little for the rest of the slice is taken back, and tried again for less. */
static C266CtuOutcome code_within(C266SliceJob *job, const C266Workbench *bench, C266CtuPlan *plan, int column, int row,
                                  double room)
{
    const C266CtuOrder *order = order_at(job, column, row);
    C266SliceCoder mark = job->coder;
    double before = bits_spent(job);

    for (int attempt = 0; attempt < MAX_ATTEMPTS && plan->qp <= CRISP266_MAX_QP; attempt++) {
        C266CtuOutcome outcome = code_ctu(job, bench, plan, column, row);
        double bits = bits_spent(job) - before;

        if (bits <= room)
            return outcome;
        take_back(job, &mark, column, row);
        plan->qp = coarser_qp(order, plan->qp, bits, room);
    }
    plan->qp = MIN(plan->qp, CRISP266_MAX_QP);
    plan->goal = C266_CTU_CHEAPEST;
    return code_ctu(job, bench, plan, column, row);
}

/* The quality map holds only the worst of all that a CTU copies from, so the samples have the last word. */
static bool looks_coarse(const C266SliceJob *job, const C266Workbench *bench, int qp, int column, int row)
{
    const C266Picture *source = &job->task->plan.current->source, *picture = &job->slice.frame->picture;
    C266Rect area = c266_picture_ctu_area(source, column, row);
    double error = 0, squared_step = 1 / c266_size_factor(C266_KIND_PHOTOGRAPHIC, qp - 4);

    c266_backlog_pay(&job->task->backlog, row, column, column + 1);
    for (int x = area.x; x < area.x + area.width; x += 8) {
        for (int y = area.y; y < area.y + area.height; y += 8)
            error += (double)bench->trial->dsp.sse(
                (C266Samples){c266_picture_at(source, 0, x, y), source->planes[0].stride},
                (C266Samples){c266_picture_at(picture, 0, x, y), picture->planes[0].stride}, 8, 8);
    }
    squared_step *= squared_step * (1 << 2 * (source->format.bit_depth - 8));
    return error > area.width * area.height * MAX(1, COARSE_ERROR * squared_step);
}

/* Codes a CTU again, if its copies look worse than its quantiser should. */
static C266CtuOutcome code_renewable(C266SliceJob *job, const C266Workbench *bench, C266CtuPlan *plan, int column,
                                     int row, double room)
{
    C266SliceCoder mark = job->coder;
    C266CtuPlan ordered = *plan, afresh = *plan;
    double before = bits_spent(job);
    C266CtuOutcome outcome = code_within(job, bench, plan, column, row, room);

    if (plan->qp != ordered.qp || outcome.quality < plan->qp + C266_MIN_REFINEMENT_STEP ||
        !looks_coarse(job, bench, plan->qp, column, row))
        return outcome;
    take_back(job, &mark, column, row);
    afresh.goal = C266_CTU_COPY_SHARP;
    outcome = search_and_write(job, bench, &afresh, column, row);

    double bits = bits_spent(job) - before;
    job->pacer.renewal -= bits;
    if (bits <= room - c266_scaled_sum(&job->pacer.left, 0))
        return outcome;
    job->pacer.renewal = 0;
    take_back(job, &mark, column, row);
    *plan = ordered;
    return code_within(job, bench, plan, column, row, room);
}

static void carry_out_order(C266SliceJob *job, const C266Workbench *bench, C266CtuPlan *plan, int column, int row)
{
    const C266Task *task = job->task;
    const C266CtuOrder *order = order_at(job, column, row);
    bool idle = order->complexity <= 0;
    double spent = bits_spent(job);

    plan->qp = c266_pacer_qp(&job->pacer, order, spent);

    double room = c266_pacer_admit(&job->pacer, task->config, column, row) - spent;

    plan->goal = idle || room >= MIN_USEFUL_BITS ? order->goal : C266_CTU_CHEAPEST;

    bool safe = plan->goal == C266_CTU_CHEAPEST || room >= (idle ? MAX_IDLE_CTU_BITS : MAX_CTU_BITS);
    C266CtuOutcome outcome;

    if (order->renewable && job->pacer.renewal > 0 && plan->goal != C266_CTU_CHEAPEST)
        outcome = code_renewable(job, bench, plan, column, row, room);
    else
        outcome = safe ? code_ctu(job, bench, plan, column, row) : code_within(job, bench, plan, column, row, room);
    c266_pacer_pass(&job->pacer, order);
    c266_count_areas(job, c266_ctu_at(&task->map, column, row), plan->goal == C266_CTU_SHARPEN && !order->changed);
    job->photographic_area += outcome.photographic_area;
    job->graphic_area += outcome.graphic_area;
    job->qp_sum += plan->qp;
}

/* Going back to an older picture, as a blinking caret may, must not undo what refinement has gained here. */
static bool is_step_back(const C266Task *task, int ref, int address)
{
    const C266CodedPicture *const *refs = task->plan.refs;

    return task->refines && task->matches->ctus[address].changed &&
           refs[ref]->quality[address] > MAX(refs[0]->quality[address], task->orders[address].qp) &&
           2 * c266_cells_count(task->matches->ctus[address].changed_cells) < CELLS_PER_CTU;
}

static void code_row(C266SliceJob *job, const C266Workbench *bench, int row)
{
    const C266Task *task = job->task;
    int reach = reach_of(job, row);

    for (int column = job->ctus.x; column < end_column(job); column++) {
        C266CtuPlan plan = {0};

        for (int i = 0; i < task->plan.ref_count; i++)
            plan.reach[i] = is_step_back(task, i, row * task->config->ctu_columns + column) ? 0 : reach;
        carry_out_order(job, bench, &plan, column, row);
    }
    /* Another frame may be waiting for these samples. */
    if (task->overlaps)
        c266_backlog_pay(&job->task->backlog, row, job->ctus.x, end_column(job));
}

/* Later frames see how many lines are final from the top, whichever slices they belong to. */
static void publish(C266SliceJob *job, int final_lines)
{
    C266Task *task = job->task;
    int lines = task->config->ctu_rows * C266_ENCODER_CTU;

    atomic_store(&job->final_lines, final_lines);
    for (const C266SliceJob *other = task->slices; other < task->slices + task->slice_count; other++) {
        int reached = atomic_load(&other->final_lines);

        if (reached < end_row(other) * C266_ENCODER_CTU)
            lines = MIN(lines, reached);
    }
    c266_pool_advance(task->pool, &job->slice.frame->final_rows, lines);
}

/* Filtering across the edge of a refresh would spoil its clean side. */
static bool may_deblock(const C266SliceJob *job)
{
    const C266Task *task = job->task;

    return (task->config->tools & CRISP266_TOOL_DEBLOCKING) && task->plan.effort != C266_EFFORT_ULTRAFAST &&
           (task->clean_rows <= job->ctus.y || task->clean_rows >= end_row(job));
}

static void deblock_row(const C266SliceJob *job, const C266Workbench *bench, int row)
{
    const C266BlockMap *map = &job->task->map;

    c266_backlog_pay(&job->task->backlog, row, job->ctus.x, end_column(job));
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

static void finish_slice(C266SliceJob *job, const C266Workbench *bench)
{
    C266Task *task = job->task;
    bool *unfiltered = &job->header.deblocking.disabled;

    c266_writer_end(&job->coder.writer);
    if (!job->streams)
        *unfiltered = !may_deblock(job) || job->photographic_area <= job->graphic_area;
    for (int row = job->streams ? end_row(job) - 1 : job->ctus.y; row < end_row(job) && !*unfiltered; row++)
        deblock_row(job, bench, row);
    publish(job, end_row(job) * C266_ENCODER_CTU);
    if (atomic_fetch_sub(&task->slices_left, 1) == 1) {
        c266_task_assemble(task);
        task->deliver(task);
    }
}

static void run_slice(C266Job *base, int worker)
{
    C266SliceJob *job = (C266SliceJob *)base;
    const C266Workbench *bench = workbench_of(job->task, worker);

    while (await_references(job, job->next_row)) {
        code_row(job, bench, job->next_row);
        if (job->streams)
            stream_row(job, bench, job->next_row);
        if (++job->next_row == end_row(job)) {
            finish_slice(job, bench);
            return;
        }
        /* The import of the next frame and the slices of an earlier one are more urgent. */
        if (job->task->overlaps) {
            c266_pool_submit(job->task->pool, base);
            return;
        }
    }
}

/* That of the first CTU with work, which then needs no difference. The contexts of the coarsest expect skips most. */
static int first_qp(C266SliceJob *job)
{
    for (int i = 0; i < job->ctus.width * job->ctus.height; i++) {
        const C266CtuOrder *order = &job->task->orders[c266_ctu_address(job->task->config, job->ctus, i)];

        if (order->complexity > 0)
            return c266_pacer_qp(&job->pacer, order, 0);
    }
    return CRISP266_MAX_QP;
}

static void prepare_job(C266SliceJob *job)
{
    const C266Slice *slice = &job->slice;
    const C266Task *task = job->task;
    int height = MIN(end_row(job) * C266_ENCODER_CTU, task->map.height) - job->ctus.y * C266_ENCODER_CTU;
    int width = MIN(end_column(job) * C266_ENCODER_CTU, task->map.width) - job->ctus.x * C266_ENCODER_CTU;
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
    job->photographic_area = job->graphic_area = job->qp_sum = 0;
    memset(job->area, 0, sizeof job->area);

    /* Alone, a frame ends soonest if its longest slices start first. The next frame needs the top first. */
    int64_t rank = task->overlaps ? job->ctus.y : INT16_MAX - (int64_t)MIN(job->effort / 256, INT16_MAX);
    job->job = (C266Job){.run = run_slice, .priority = task->plan.current->number * (INT16_MAX + 1) + rank};
}

static int by_priority(const void *a, const void *b)
{
    int64_t first = (*(C266Job *const *)a)->priority, second = (*(C266Job *const *)b)->priority;

    return (first > second) - (first < second);
}

void c266_task_start(C266Task *task)
{
    C266Job *jobs[CRISP266_MAX_SIDE / C266_ENCODER_CTU];

    atomic_store(&task->slices_left, task->slice_count);
    c266_progress_reset(&task->done);
    for (int i = 0; i < task->slice_count; i++) {
        prepare_job(&task->slices[i]);
        jobs[i] = &task->slices[i].job;
    }
    /* The caller is about to wait, and a hand-over would only make it wait longer. */
    if (task->slice_count == 1 && !task->overlaps) {
        run_slice(jobs[0], 0);
        return;
    }
    qsort(jobs, (size_t)task->slice_count, sizeof(C266Job *), by_priority);
    for (int i = 0; i < task->slice_count; i++)
        c266_pool_submit(task->pool, jobs[i]);
}

double c266_slice_job_missing_bits(const C266SliceJob *job)
{
    return ((double)job->coder.writer.bins - job->free_bins) / BINS_PER_BIT -
           8.0 * (double)job->coder.writer.output.size;
}
