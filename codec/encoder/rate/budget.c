/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/budget.h"

#include <math.h>

/* Under constant bitrate, still areas are not sharpened beyond this: no eye would see it. */
#define CBR_FINAL_QP 8
/* The bucket is steered back to its target within about this time, in seconds: a few frames. */
#define STEERING_TIME 0.16
/* Load that lasts for this many seconds is no longer a burst. */
#define BUSY_TIME 0.4
/* The model's bias is averaged over so many frames, since single ones scatter widely. */
#define EXCESS_FRAMES 10
/* The mean complexity follows a rise over this many frames, but a fall at once, to within the second factor. */
#define SMOOTHING 4
#define MAX_MEAN_OVER_OWN 1.25F
/* A frame may turn out this many times as large as planned before its slices step in. */
#define MAX_SURPRISE 1.7
/* A smaller one than this was more likely a pause than a fault of the model. */
#define MIN_SURPRISE 0.7
/* Slices aim below the cap, where CTUs would be taken back. */
#define LIMIT_SHARE 0.9
/* A burst leaves some of the bucket for the frames that follow. */
#define BURST_SHARE 0.85
/* Of that burst: graphics come to stay, but a photograph is likely to move on, and its next frames need bits too. */
#define GRAPHIC_BURST_SHARE 0.95
#define PHOTOGRAPHIC_BURST_SHARE 0.35
/* A frame gives up at most this share of its allowance to empty the bucket, or quality would dip visibly. */
#define MAX_REPAYMENT 0.4
/* The bucket counts as empty below the first share. Above the second, the room that is left is kept for changes. */
#define CALM_FILL 0.2
#define SHARPENING_FILL 0.5
/* Still areas get at least this share of the bitrate while they are coarse. */
#define SHARPENING_SHARE 0.2

/* Constant bitrate keeps a frame in the bucket, so that what one frame leaves unused is not lost. */
static double steered_allowance(const C266Steering *steering, const C266Room *room, bool constant)
{
    double target = constant ? MIN(room->frame_allowance, CALM_FILL * room->capacity)
                             : CALM_FILL * room->capacity * (1 - steering->busy);
    double correction = (target - room->expected) * MIN(1, room->interval / STEERING_TIME);

    return room->frame_allowance + MAX(correction, -room->frame_allowance * MAX_REPAYMENT);
}

/* Quality stays even over a short burst, and a quiet frame does not pay for the one before. */
static C266Complexity smooth(C266Steering *steering, const C266Complexity *complexity)
{
    for (int kind = 0; kind < C266_KINDS; kind++) {
        float own = complexity->of_kind[kind], *mean = &steering->mean.of_kind[kind];

        *mean = MIN(*mean + (own - *mean) / SMOOTHING, MAX_MEAN_OVER_OWN * own);
    }
    return steering->mean;
}

static int finest_fitting_qp(const C266Complexity *complexity, int qp, double bits)
{
    while (qp < CRISP266_MAX_QP && c266_predict_bits(complexity, qp) > bits)
        qp++;
    return qp;
}

static double planned_share(const C266Complexity *complexity)
{
    const float *of_kind = complexity->of_kind;
    float photographic = of_kind[C266_KIND_PHOTOGRAPHIC] + of_kind[C266_KIND_PHOTOGRAPHIC | C266_KIND_FRESH];

    return 2 * photographic > c266_scaled_sum(complexity, 0) ? PHOTOGRAPHIC_BURST_SHARE : GRAPHIC_BURST_SHARE;
}

static void plan_in_bucket(C266Steering *steering, const C266Room *room, const C266Complexity *complexity,
                           double overhead, bool constant, C266Budget *budget)
{
    double allowance = steered_allowance(steering, room, constant) - overhead;
    double burst = BURST_SHARE * room->capacity - room->expected;
    C266Complexity mean = smooth(steering, complexity);
    double calm_fill = CALM_FILL * room->capacity * (1 - 2 * steering->busy);
    bool calm = room->expected <= calm_fill;
    int wanted_qp = budget->qp;

    /* After a quiet time, a frame may take much of the bucket. */
    if (!calm)
        budget->qp = finest_fitting_qp(&mean, budget->qp, allowance / (1 + steering->excess));
    else if (c266_predict_bits(complexity, budget->qp) > burst)
        budget->qp = finest_fitting_qp(complexity, budget->qp, MAX(allowance, burst * planned_share(complexity)));

    double predicted = c266_predict_bits(complexity, budget->qp), left = room->capacity - room->worst;
    /* Frames that overlap share the room, since none knows what the others will take. */
    double share = MAX(left / steering->frame_threads, MAX(2 * predicted, 2 * allowance) + overhead);

    budget->cap = MIN(budget->cap, MIN(left, share));
    budget->limit = calm ? INFINITY : MAX(MIN(burst, MAX_SURPRISE * predicted), MAX_SURPRISE * allowance) + overhead;
    /* What earlier frames left unused is spare too, as long as the next frame finds the bucket calm. */
    double unused = calm ? calm_fill + room->frame_allowance / 2 - room->expected : 0;

    if (room->expected < SHARPENING_FILL * room->capacity)
        budget->spare = MAX(MAX(allowance, unused) - predicted, SHARPENING_SHARE * allowance);
    budget->steered = !calm && budget->qp > wanted_qp;
    steering->busy += ((budget->qp > wanted_qp) - steering->busy) * MIN(1, room->interval / BUSY_TIME);
}

C266Budget c266_plan_budget(C266Steering *steering, const C266RateFrame *frame, const C266Room *room,
                            const C266Complexity *complexity, double overhead)
{
    const C266Config *config = frame->config;
    const Crisp266FrameSettings *settings = frame->settings;
    bool constant = config->settings.rate_control == CRISP266_RATE_CBR;
    C266Budget budget = {.cap = INFINITY,
                         .limit = INFINITY,
                         .qp = constant ? 0 : settings->qp,
                         .final_qp = constant ? CBR_FINAL_QP : settings->qp};

    steering->busy = MAX(steering->busy, room->shrinkage);
    if (settings->max_frame_size > 0 && !config->lossless)
        budget.cap = 8.0 * settings->max_frame_size;
    if (c266_has_bucket(config)) {
        budget.cap = MIN(budget.cap, config->level.frame);
        plan_in_bucket(steering, room, complexity, overhead, constant, &budget);
    } else {
        budget.spare = INFINITY;
    }
    budget.cap = MAX(budget.cap, 8.0 * config->info.min_frame_size);
    budget.limit = MIN(budget.limit, LIMIT_SHARE * budget.cap);
    budget.spare = MIN(budget.spare, budget.limit - overhead - c266_predict_bits(complexity, budget.qp));
    budget.limited = budget.qp > budget.final_qp;
    return budget;
}

void c266_steering_learn(C266Steering *steering, double ratio)
{
    steering->excess += (CLAMP(ratio, MIN_SURPRISE, MAX_SURPRISE) - 1 - steering->excess) / EXCESS_FRAMES;
}
