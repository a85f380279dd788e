/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Carries out the order for one CTU within the room that its slice has left. */
#include "encoder/frame/steps.h"
#include "encoder/screen/truth.h"

/* No CTU takes more bits than the first, and none without work more than the second. */
#define MAX_CTU_BITS (1 << 20)
#define MAX_IDLE_CTU_BITS 4096
/* With less room than this, a search is a waste of time. */
#define MIN_USEFUL_BITS 16
/* Each attempt costs a search. The last one for a CTU that is due takes the coarsest quantiser. */
#define MAX_ATTEMPTS 4
#define MAX_OPTIONAL_ATTEMPTS 2
/* A mean squared error, as a share of the squared step, that graphics hardly ever have. */
#define COARSE_ERROR (1.0 / 12)
/* Of its room, a second attempt aims at this share, since the model errs by as much. */
#define RETRY_SHARE 0.75
/* So many steps make bits a tenth as dear. A few of them reach a quantiser at which every stroke pays. */
#define STROKE_QP_STEP 10
#define LOSSY_USES (C266_USE_JOINT_CHROMA | C266_USE_ISP | C266_USE_RATE_AWARE_QUANTISATION | C266_USE_BLOCK_QP)
/* The standard allows a slice this many bins for each bit, beyond a 32nd of its raw size. */
#define BINS_PER_BIT (4.0 / 3)

/* With the zero words that too many bins would call for. */
static double bits_spent(const C266SliceJob *job)
{
    const C266SliceWriter *writer = &job->coder.writer;

    return MAX((double)c266_writer_bits(writer), ((double)writer->bins - job->free_bins) / BINS_PER_BIT);
}

typedef struct {
    C266SliceJob *job;
    const C266Workbench *bench;
    int column, row, address;
    const C266CtuOrder *order;
    C266CtuResult *result;
    double start; /* the slice's bits before the CTU */
    double room;  /* the most that it may take */
} Ctu;

static double bits_taken(const Ctu *ctu)
{
    return bits_spent(ctu->job) - ctu->start;
}

void c266_forget_ctu(C266FrameJob *frame, int address)
{
    c266_backlog_set(&frame->coding.backlog, address, (C266OwedCopy){0});
    frame->plan.current->frame.picture.stamps[address] = C266_STAMP_UNKNOWN;
}

static void take_back(const Ctu *ctu, const C266SliceCoder *mark)
{
    c266_slice_coder_rewind(&ctu->job->coder, mark);
    c266_forget_ctu(ctu->job->frame, ctu->address);
}

static C266CtuOutcome search(const Ctu *ctu, const C266FramePlan *frame_plan, const C266CtuPlan *plan)
{
    c266_trial_begin_ctu(ctu->bench->trial, &ctu->job->coder, frame_plan, plan, ctu->column, ctu->row);
    return c266_search_ctu(ctu->bench->search, ctu->bench->trial, ctu->job->frame->matches, plan);
}

/* Whether a kept CTU still owes its samples depends on which memory the frame got, so its stamp must tell. */
static bool is_whole_copy(const Ctu *ctu)
{
    const C266FrameJob *frame = ctu->job->frame;
    const C266Frame *own = &frame->plan.current->frame;

    return own->picture.stamps[ctu->address] != own->stamp || frame->coding.backlog.copies[ctu->address].from;
}

static C266Truth judge_truth(const Ctu *ctu, const C266CtuPlan *plan)
{
    C266Backlog *backlog = &ctu->job->frame->coding.backlog;

    if (!ctu->job->frame->allotment.owes_quality || !c266_order_has_work(ctu->order))
        return C266_TRUE_ENOUGH;
    if (plan->goal == C266_CTU_CHEAPEST && ctu->order->changed)
        c266_backlog_pay(backlog, ctu->row, ctu->column, ctu->column + 1);
    else if (is_whole_copy(ctu))
        return C266_TRUE_ENOUGH;
    return c266_ctu_truth(ctu->bench->trial);
}

/* A CTU with a false copy is coded without other pictures, which blurs it if bits are short. One that has lost a
 * stroke is coded finer. */
static C266CtuOutcome search_and_write(const Ctu *ctu, const C266CtuPlan *plan)
{
    C266FrameJob *frame = ctu->job->frame;
    C266CtuPlan own = *plan;
    C266CtuOutcome outcome = search(ctu, &frame->plan, &own);

    for (int i = 0;; i++) {
        C266Truth truth = outcome.glided ? C266_TRUE_ENOUGH : judge_truth(ctu, &own);
        bool cheapest = own.goal == C266_CTU_CHEAPEST;

        if (truth == C266_TRUE_ENOUGH || (cheapest && i > 0) || own.qp == 0)
            break;
        if (cheapest || (truth == C266_FALSE_COPY && own.reach[0] > 0))
            memset(own.reach, 0, sizeof own.reach);
        else
            own.qp = MAX(own.qp - STROKE_QP_STEP, 0);
        c266_forget_ctu(frame, ctu->address);
        outcome = search(ctu, &frame->plan, &own);
    }
    c266_trial_write_ctu(ctu->bench->trial);
    return outcome;
}

static bool equals_source(const Ctu *ctu)
{
    const C266CodedPicture *current = ctu->job->frame->plan.current;
    const C266Picture *source = &current->source, *picture = &current->frame.picture;

    c266_backlog_pay(&ctu->job->frame->coding.backlog, ctu->row, ctu->column, ctu->column + 1);
    for (int plane = 0; plane < source->plane_count; plane++) {
        C266Rect area =
            c266_area_in_plane(&source->planes[plane], c266_picture_ctu_area(source, ctu->column, ctu->row));

        for (int y = area.y; y < area.y + area.height; y++) {
            if (memcmp(c266_picture_at(source, plane, area.x, y), c266_picture_at(picture, plane, area.x, y),
                       (size_t)area.width << source->sample_shift) != 0)
                return false;
        }
    }
    return true;
}

/* To the search, this one CTU is part of a lossless frame. */
static C266CtuOutcome search_and_write_exactly(const Ctu *ctu, const C266CtuPlan *plan)
{
    C266FramePlan lossless = ctu->job->frame->plan;

    lossless.lossless = true;
    lossless.tools &= ~(unsigned)LOSSY_USES;

    C266CtuOutcome outcome = search(ctu, &lossless, plan);

    c266_trial_write_ctu(ctu->bench->trial);
    lossless.current->quality[ctu->address] = equals_source(ctu) ? C266_QP_EXACT : 0;
    return outcome;
}

static C266CtuOutcome attempt(const Ctu *ctu, const C266CtuPlan *plan)
{
    C266CtuOutcome outcome = (plan->qp == C266_QP_EXACT ? search_and_write_exactly : search_and_write)(ctu, plan);
    double bits = bits_taken(ctu);

    if (plan->goal == C266_CTU_CHEAPEST || !c266_order_has_work(ctu->order))
        return outcome;
    c266_pacer_learn(ctu->job->pacer, ctu->order, plan->qp, bits);
    if (ctu->result->bits == 0)
        *ctu->result = (C266CtuResult){.bits = (float)MAX(bits, 1), .first_qp = (int8_t)plan->qp};
    return outcome;
}

static C266CtuOutcome code_cheapest(const Ctu *ctu, C266CtuPlan *plan)
{
    plan->qp = MAX(plan->qp, 0);
    plan->goal = C266_CTU_CHEAPEST;
    return attempt(ctu, plan);
}

/* The quantiser at which a CTU should shrink from so many bits to the aim. */
static int coarser_qp(const Ctu *ctu, int qp, double bits, double aim)
{
    int step = 1;

    while (qp + step < CRISP266_MAX_QP && bits * c266_size_factor(ctu->order->kind, step) > aim)
        step++;
    return qp + step;
}

/* A CTU that would leave too little for the rest of the slice is taken back, and tried again for less. */
static C266CtuOutcome code_within_room(const Ctu *ctu, C266CtuPlan *plan)
{
    if (ctu->room >= (c266_order_has_work(ctu->order) ? MAX_CTU_BITS : MAX_IDLE_CTU_BITS))
        return attempt(ctu, plan);

    bool optional = c266_order_is_optional(ctu->order);
    int attempts = plan->qp == C266_QP_EXACT ? 1 : optional ? MAX_OPTIONAL_ATTEMPTS : MAX_ATTEMPTS;
    C266SliceCoder mark = ctu->job->coder;
    double fair = optional ? ctu->room : c266_pacer_fair_bits(ctu->job->pacer, ctu->order, ctu->room), aim = fair;

    for (;;) {
        C266CtuOutcome outcome = attempt(ctu, plan);
        double bits = bits_taken(ctu);
        bool last = --attempts == 0 || plan->qp == CRISP266_MAX_QP;

        if (bits <= (last ? ctu->room : fair))
            return outcome;
        take_back(ctu, &mark);
        if (last)
            break;
        plan->qp = attempts == 1 && !optional ? CRISP266_MAX_QP : coarser_qp(ctu, plan->qp, bits, aim * RETRY_SHARE);
        aim /= 2;
    }
    return code_cheapest(ctu, plan);
}

/* The quality map holds only the worst of all that a CTU copies from, so the samples have the last word. */
static bool looks_coarse(const Ctu *ctu, int qp)
{
    const C266SliceJob *job = ctu->job;
    const C266Picture *source = &job->frame->plan.current->source, *picture = &job->slice.frame->picture;
    C266Rect area = c266_picture_ctu_area(source, ctu->column, ctu->row);
    double error = 0, squared_step = 1 / c266_size_factor(C266_KIND_PHOTOGRAPHIC, qp - 4);

    c266_backlog_pay(&job->frame->coding.backlog, ctu->row, ctu->column, ctu->column + 1);
    for (int x = area.x; x < area.x + area.width; x += 8) {
        for (int y = area.y; y < area.y + area.height; y += 8)
            error += (double)ctu->bench->trial->dsp.sse(
                (C266Samples){c266_picture_at(source, 0, x, y), source->planes[0].stride},
                (C266Samples){c266_picture_at(picture, 0, x, y), picture->planes[0].stride}, 8, 8);
    }
    squared_step *= squared_step * (1 << 2 * (source->format.bit_depth - 8));
    return error > area.width * area.height * MAX(1, COARSE_ERROR * squared_step);
}

/* Codes a CTU again, if its copies look worse than its quantiser should. */
static C266CtuOutcome code_with_sharp_copies(const Ctu *ctu, C266CtuPlan *plan)
{
    C266Pacer *pacer = ctu->job->pacer;
    C266SliceCoder mark = ctu->job->coder;
    C266CtuPlan ordered = *plan, afresh = *plan;
    C266CtuOutcome outcome = code_within_room(ctu, plan);

    if (plan->qp != ordered.qp || outcome.quality < plan->qp + C266_MIN_SHARPENING_STEP || !looks_coarse(ctu, plan->qp))
        return outcome;
    take_back(ctu, &mark);
    afresh.goal = C266_CTU_COPY_SHARP;
    outcome = search_and_write(ctu, &afresh);
    pacer->for_moving -= bits_taken(ctu);
    if (bits_taken(ctu) <= c266_pacer_optional_bits(pacer, ctu->room))
        return outcome;
    pacer->for_moving = 0;
    take_back(ctu, &mark);
    *plan = ordered;
    return code_within_room(ctu, plan);
}

/* Sharpens a still CTU if the slice has bits to spare, and else keeps it. */
static C266CtuOutcome code_optional(Ctu *ctu, C266CtuPlan *plan)
{
    C266Pacer *pacer = ctu->job->pacer;

    ctu->room = c266_pacer_optional_bits(pacer, ctu->room);
    if (pacer->for_still <= 0 || ctu->room < MIN_USEFUL_BITS)
        return code_cheapest(ctu, plan);

    C266CtuOutcome outcome = code_within_room(ctu, plan);

    pacer->for_still -= bits_taken(ctu);
    return outcome;
}

static C266CtuOutcome carry_out_order(Ctu *ctu, C266CtuPlan *plan)
{
    if (c266_order_is_optional(ctu->order))
        return code_optional(ctu, plan);
    if (c266_order_has_work(ctu->order) && ctu->room < MIN_USEFUL_BITS)
        return code_cheapest(ctu, plan);
    if (ctu->order->may_be_coarse && ctu->job->pacer->for_moving > 0)
        return code_with_sharp_copies(ctu, plan);
    return code_within_room(ctu, plan);
}

void c266_code_ctu(C266SliceJob *job, const C266Workbench *bench, C266CtuPlan *plan, int column, int row)
{
    const C266FrameJob *frame = job->frame;
    int address = row * frame->config->ctu_columns + column;
    const C266CtuOrder *order = &frame->allotment.orders[address];
    Ctu ctu = {job, bench, column, row, address, order, &frame->allotment.results[address], bits_spent(job), 0};

    *ctu.result = (C266CtuResult){0};
    plan->qp = c266_pacer_qp(job->pacer, order, ctu.start);
    plan->goal = order->goal;
    ctu.room = c266_pacer_admit(job->pacer, frame->config, column, row) - ctu.start;

    C266CtuOutcome outcome = carry_out_order(&ctu, plan);
    bool starved = plan->goal == C266_CTU_CHEAPEST && outcome.quality == C266_QUALITY_STALE;

    ctu.result->qp = (int8_t)(starved ? C266_QUALITY_STALE : plan->qp);
    c266_pacer_pass(job->pacer, order);
    c266_count_areas(job, c266_ctu_at(&frame->coding.map, column, row),
                     plan->goal == C266_CTU_SHARPEN && !order->changed);
    job->tally.photographic_area += outcome.photographic_area;
    job->tally.graphic_area += outcome.graphic_area;
    job->tally.qp_sum += MAX(plan->qp, 0);
    job->tally.starved += starved;
}

double c266_slice_missing_bits(const C266SliceJob *job)
{
    return ((double)job->coder.writer.bins - job->free_bins) / BINS_PER_BIT -
           8.0 * (double)job->coder.writer.output.size;
}
