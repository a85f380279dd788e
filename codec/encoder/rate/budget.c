/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The squared error is least if the quantiser stays even. So each frame gets the finest quantiser at which it and the
 * frames expected after it would bring the bucket to a target. A change borrows from the bucket, and a pause repays. */
#include "encoder/rate/budget.h"

#include <math.h>

#include "encoder/rate/shares.h"

/* Under constant bitrate, still areas are not sharpened beyond this: no eye would see it. */
#define CBR_FINAL_QP 8

/* Constant bitrate keeps so many frames' bits in the bucket, so that what one frame leaves unused is not lost. */
#define KEPT_FRAMES 1.4
/* No frame gives up more than this share of the bitrate to empty the bucket, or quality would dip visibly. */
#define MAX_REPAYMENT 0.35

/* A frame is planned at up to this share of its cap, since the model errs. If bits that it leaves are lost, or if it
 * is the dear start of something, it takes the risk of the second. */
#define SAFE_SHARE 0.6
#define BOLD_SHARE 0.82
/* Slices aim below the cap, where CTUs would be taken back. */
#define LIMIT_SHARE 0.92
/* A frame may turn out this many times as large as it could afford before its slices step in. */
#define ONSET_SURPRISE 1.25
#define MAX_SURPRISE 2.2
/* Under constant bitrate they step in sooner, but only as far as sharp. */
#define CBR_SURPRISE 1.4
/* A cap is tight below this many times the prediction for an onset, or so many times any other. */
#define TIGHT_FOR_ONSET 4
#define TIGHT 3
/* While frames overlap, each reserves at most this many times its prediction. */
#define RESERVED_SURPRISE 6

/* Sharpening brings the bucket to between these shares by its urgency, within so many seconds. The rest is kept for
 * the next change, which has more to lose. */
#define IDLE_SHARPENING_FILL 0.15
#define URGENT_SHARPENING_FILL 0.25
#define SHARPENING_TIME 0.13
/* Still areas get at least this share of the bitrate while they are coarse. */
#define SHARPENING_SHARE 0.2

typedef struct {
    const C266RateFrame *frame;
    const C266Room *room;
    const C266Outlook *outlook;
    double overhead;
    double frames; /* that are expected after this one */
} Problem;

/* The bucket is emptied in time for a periodic keyframe. */
static double saving_for_keyframe(const Problem *problem, double target)
{
    const C266Room *room = problem->room;
    double time_left = problem->frame->occasion.time_to_key - (problem->frames + 1) * room->interval;

    return MIN(target, MAX_REPAYMENT * room->bitrate * MAX(0, time_left));
}

/* The bits for this frame and those expected after it. */
static double allowance_of(const Problem *problem, double target)
{
    const C266Room *room = problem->room;
    double drained = (problem->frames + 1) * room->frame_allowance;

    return MAX(drained + saving_for_keyframe(problem, target) - room->expected, (1 - MAX_REPAYMENT) * drained) -
           (problem->frames + 1) * c266_overhead_bits(problem->frame->config, 0) - 8 * problem->frame->entry_bytes;
}

static int finest_fitting_qp(const C266Complexity *complexity, int qp, double bits)
{
    while (qp < CRISP266_MAX_QP && c266_predict_bits(complexity, qp) > bits)
        qp++;
    return qp;
}

static double own_part(const Problem *problem, const C266Complexity *load, int qp, double allowance)
{
    double all = c266_predict_bits(load, qp);

    return all > 0 ? allowance * c266_predict_bits(&problem->outlook->own, qp) / all : allowance;
}

/* Sets the quantiser, and returns the bits that the frame can afford. Constant bitrate borrows just as variable
 * bitrate does to be sharp, and goes finer only with what an empty bucket would lose. */
static double choose_qp(const Problem *problem, double target, C266Budget *budget)
{
    const C266Outlook *outlook = problem->outlook;
    const C266Room *room = problem->room;
    C266Complexity load = c266_mix(&outlook->own, 1, &outlook->next, (float)problem->frames);
    bool constant = problem->frame->config->settings.rate_control == CRISP266_RATE_CBR;
    int wanted = budget->qp, sharp = constant ? MAX(wanted, C266_SHARP_QP) : wanted;
    double allowance = allowance_of(problem, target), kept = MIN(target, KEPT_FRAMES * room->frame_allowance);

    budget->qp = finest_fitting_qp(&load, sharp, allowance);
    budget->limited = budget->qp > sharp;
    if (constant && !budget->limited) {
        budget->qp = MIN(sharp, finest_fitting_qp(&load, wanted, allowance_of(problem, kept)));
        budget->fine_limit = CBR_SURPRISE * MAX(room->frame_allowance,
                                                own_part(problem, &load, budget->qp, allowance_of(problem, kept)));
        budget->fills = room->expected < kept;
    }
    return own_part(problem, &load, budget->qp, allowance);
}

static void fit_under_cap(const Problem *problem, C266Budget *budget)
{
    const C266Outlook *outlook = problem->outlook;
    double room = budget->cap - problem->overhead, bold = BOLD_SHARE * room;
    double most = outlook->is_onset ? bold : MAX(SAFE_SHARE * room, MIN(bold, problem->room->frame_allowance));
    int qp = finest_fitting_qp(&outlook->own, budget->qp, most);

    budget->fills |= qp > budget->qp;
    budget->limited |= qp > MAX(budget->qp, C266_SHARP_QP);
    budget->qp = qp;
}

static double spare_bits(const Problem *problem, C266Need need, const C266Budget *budget)
{
    const C266Room *room = problem->room;
    double highest = c266_highest_fill(problem->frame, room);
    double fill = IDLE_SHARPENING_FILL + need.urgency * (URGENT_SHARPENING_FILL - IDLE_SHARPENING_FILL);
    double target = need.hidden ? highest : saving_for_keyframe(problem, MIN(highest, fill * room->capacity));
    double pace = need.hidden ? 1 : MIN(1, room->interval / SHARPENING_TIME);
    double allowance = room->frame_allowance + MAX((target - room->expected) * pace, -room->frame_allowance / 2);
    double left = allowance - problem->overhead - c266_predict_bits(&problem->outlook->own, budget->qp);
    double least = need.urgency > 0 && room->expected <= highest ? SHARPENING_SHARE * room->frame_allowance : 0;

    return MAX(budget->limited ? 0 : left, least);
}

static bool is_tight(const C266Outlook *outlook, const C266Budget *budget)
{
    return budget->cap < (outlook->is_onset ? TIGHT_FOR_ONSET : TIGHT) * c266_predict_bits(&outlook->own, budget->qp);
}

/* Frames that overlap share the room, since none knows what the others will take. */
static double reserved_bits(const Problem *problem, const C266Budget *budget)
{
    const C266Room *room = problem->room;
    double predicted = c266_predict_bits(&problem->outlook->own, budget->qp) + budget->spare;
    double fair = (room->capacity - room->worst) / problem->frame->frame_threads;

    return problem->overhead + MAX(MIN(fair, RESERVED_SURPRISE * predicted), 2 * MAX(predicted, room->frame_allowance));
}

static double limit_of(const Problem *problem, double affordable, const C266Budget *budget)
{
    double planned = MAX(affordable, c266_predict_bits(&problem->outlook->own, budget->qp));
    double surprise = problem->outlook->is_onset ? ONSET_SURPRISE : MAX_SURPRISE;

    return problem->overhead + budget->spare + MAX(surprise * planned, MAX_SURPRISE * problem->room->frame_allowance);
}

static void plan_in_bucket(C266Steering *steering, Problem *problem, C266Need need, C266Budget *budget)
{
    const C266RateFrame *frame = problem->frame;
    const C266Outlook *outlook = problem->outlook;
    const C266Room *room = problem->room;
    int most_qp = c266_has_bitrate(frame->config) ? MAX(frame->settings->qp_max, budget->qp) : CRISP266_MAX_QP;
    C266Course course = c266_steer(steering, frame, room, outlook->is_onset);

    problem->frames = course.frames;

    double affordable = choose_qp(problem, course.target, budget);
    bool busy = c266_predict_bits(&outlook->own, budget->qp) > room->frame_allowance / 2;

    budget->qp = MIN(MAX(budget->qp, busy ? course.least_qp : 0), most_qp);
    budget->cap = MIN(budget->cap, MIN(frame->config->level.frame, room->capacity - room->worst));
    fit_under_cap(problem, budget);
    c266_steering_note(steering, frame, budget->qp, budget->limited, busy);
    budget->spare = spare_bits(problem, need, budget);
    budget->fills |= room->capacity < 2 * room->frame_allowance;
    budget->is_tight = is_tight(outlook, budget) || budget->cap < TIGHT * room->frame_allowance;
    if (frame->frame_threads > 1)
        budget->cap = MIN(budget->cap, reserved_bits(problem, budget));
    /* Under a bound on the quantiser, only the cap may raise it. */
    if (most_qp == CRISP266_MAX_QP)
        budget->limit = limit_of(problem, affordable, budget);
}

C266Budget c266_plan_budget(C266Steering *steering, const C266RateFrame *frame, const C266Room *room,
                            const C266Outlook *outlook, C266Need need)
{
    const C266Config *config = frame->config;
    const Crisp266FrameSettings *settings = frame->settings;
    bool constant = config->settings.rate_control == CRISP266_RATE_CBR;
    Problem problem = {frame, room, outlook, c266_overhead_bits(config, frame->entry_bytes), 0};
    C266Budget budget = {.cap = INFINITY,
                         .limit = INFINITY,
                         .fine_limit = INFINITY,
                         .spare = INFINITY,
                         .qp = constant ? 0 : settings->qp,
                         .final_qp = constant ? CBR_FINAL_QP : settings->qp};

    if (c266_has_bitrate(config)) {
        budget.qp = MAX(MIN(budget.qp, settings->qp_max), settings->qp_min);
        budget.final_qp = MAX(MIN(budget.final_qp, settings->qp_max), settings->qp_min);
    }
    if (settings->max_frame_size > 0 && !config->lossless)
        budget.cap = 8.0 * settings->max_frame_size;
    if (c266_has_bucket(config))
        plan_in_bucket(steering, &problem, need, &budget);
    else
        budget.is_tight = is_tight(outlook, &budget);
    budget.cap = MAX(budget.cap, 8.0 * config->info.min_frame_size);
    budget.limit = MIN(budget.limit, LIMIT_SHARE * budget.cap);
    budget.spare = MIN(budget.spare, budget.limit - problem.overhead - c266_predict_bits(&outlook->own, budget.qp));
    return budget;
}
