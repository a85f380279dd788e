/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Carries out the order for one CTU within the room that its slice has left. */
#include "encoder/frame/steps.h"

/* No CTU takes more bits than the first, and none without work more than the second. */
#define MAX_CTU_BITS (1 << 20)
#define MAX_IDLE_CTU_BITS 4096
/* With less room than this, a search is a waste of time. */
#define MIN_USEFUL_BITS 48
/* Each attempt costs a search, and a second one seldom misses. */
#define MAX_ATTEMPTS 2
/* A mean squared error, as a share of the squared step, that graphics hardly ever have. */
#define COARSE_ERROR (1.0 / 12)
/* Of its room, a second attempt aims at this share, since the model errs by as much. */
#define RETRY_SHARE 0.75
/* The standard allows a slice this many bins for each bit, beyond a 32nd of its raw size. */
#define BINS_PER_BIT (4.0 / 3)

/* With the zero words that too many bins would call for. */
static double bits_spent(const C266SliceJob *job)
{
    const C266SliceWriter *writer = &job->coder.writer;

    return MAX((double)c266_writer_bits(writer), ((double)writer->bins - job->free_bins) / BINS_PER_BIT);
}

static const C266CtuOrder *order_at(const C266SliceJob *job, int column, int row)
{
    return &job->frame->allotment.orders[row * job->frame->config->ctu_columns + column];
}

static C266CtuOutcome search_and_write(C266SliceJob *job, const C266Workbench *bench, const C266CtuPlan *plan,
                                       int column, int row)
{
    c266_trial_begin_ctu(bench->trial, &job->coder, &job->frame->plan, plan, column, row);

    C266CtuOutcome outcome = c266_search_ctu(bench->search, bench->trial, job->frame->matches, plan);

    c266_trial_write_ctu(bench->trial);
    return outcome;
}

static C266CtuOutcome code_ctu(C266SliceJob *job, const C266Workbench *bench, const C266CtuPlan *plan, int column,
                               int row)
{
    double before = bits_spent(job);
    C266CtuOutcome outcome = search_and_write(job, bench, plan, column, row);

    /* Sharpening that would be no finer is not carried out. */
    if (plan->goal == C266_CTU_CODE || outcome.photographic_area + outcome.graphic_area > 0)
        c266_pacer_learn(job->pacer, order_at(job, column, row), plan->qp, bits_spent(job) - before);
    return outcome;
}

static void take_back(C266SliceJob *job, const C266SliceCoder *mark, int column, int row)
{
    c266_slice_coder_rewind(&job->coder, mark);
    c266_backlog_set(&job->frame->coding.backlog, row * job->frame->config->ctu_columns + column, (C266OwedCopy){0});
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
    const C266Picture *source = &job->frame->plan.current->source, *picture = &job->slice.frame->picture;
    C266Rect area = c266_picture_ctu_area(source, column, row);
    double error = 0, squared_step = 1 / c266_size_factor(C266_KIND_PHOTOGRAPHIC, qp - 4);

    c266_backlog_pay(&job->frame->coding.backlog, row, column, column + 1);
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
static C266CtuOutcome code_sharp_copies(C266SliceJob *job, const C266Workbench *bench, C266CtuPlan *plan, int column,
                                        int row, double room)
{
    C266SliceCoder mark = job->coder;
    C266CtuPlan ordered = *plan, afresh = *plan;
    double before = bits_spent(job);
    C266CtuOutcome outcome = code_within(job, bench, plan, column, row, room);

    if (plan->qp != ordered.qp || outcome.quality < plan->qp + C266_MIN_SHARPENING_STEP ||
        !looks_coarse(job, bench, plan->qp, column, row))
        return outcome;
    take_back(job, &mark, column, row);
    afresh.goal = C266_CTU_COPY_SHARP;
    outcome = search_and_write(job, bench, &afresh, column, row);

    double bits = bits_spent(job) - before;
    job->pacer->sharpening -= bits;
    if (bits <= room - c266_scaled_sum(&job->pacer->left, 0))
        return outcome;
    job->pacer->sharpening = 0;
    take_back(job, &mark, column, row);
    *plan = ordered;
    return code_within(job, bench, plan, column, row, room);
}

void c266_code_ctu(C266SliceJob *job, const C266Workbench *bench, C266CtuPlan *plan, int column, int row)
{
    const C266FrameJob *frame = job->frame;
    const C266CtuOrder *order = order_at(job, column, row);
    bool idle = !c266_order_has_work(order);
    double spent = bits_spent(job);

    plan->qp = c266_pacer_qp(job->pacer, order, spent);

    double room = c266_pacer_admit(job->pacer, frame->config, column, row) - spent;

    plan->goal = idle || room >= MIN_USEFUL_BITS ? order->goal : C266_CTU_CHEAPEST;

    bool safe = plan->goal == C266_CTU_CHEAPEST || room >= (idle ? MAX_IDLE_CTU_BITS : MAX_CTU_BITS);
    C266CtuOutcome outcome;

    if (order->may_be_coarse && job->pacer->sharpening > 0 && plan->goal != C266_CTU_CHEAPEST)
        outcome = code_sharp_copies(job, bench, plan, column, row, room);
    else
        outcome = safe ? code_ctu(job, bench, plan, column, row) : code_within(job, bench, plan, column, row, room);
    c266_pacer_pass(job->pacer, order);
    c266_count_areas(job, c266_ctu_at(&frame->coding.map, column, row),
                     plan->goal == C266_CTU_SHARPEN && !order->changed);
    job->tally.photographic_area += outcome.photographic_area;
    job->tally.graphic_area += outcome.graphic_area;
    job->tally.qp_sum += plan->qp;
    job->tally.starved += plan->goal == C266_CTU_CHEAPEST;
}

double c266_slice_missing_bits(const C266SliceJob *job)
{
    return ((double)job->coder.writer.bins - job->free_bins) / BINS_PER_BIT -
           8.0 * (double)job->coder.writer.output.size;
}
