/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/stream/rate.h"

#include <math.h>

/* Under constant bitrate, still areas are not sharpened beyond this. */
#define CBR_FINAL_QP 8
#define ASSUMED_INTERVAL (1.0 / 30)
/* However rare the frames, the next one may come soon. */
#define MAX_INTERVAL 0.1
/* The bucket is steered back to its level within about this time, in seconds. */
#define STEERING_TIME 0.16
#define BUSY_TIME 0.4
#define EXCESS_FRAMES 10
/* A frame may be this many times as complex as the recent mean before its quantiser rises as much. */
#define SMOOTHING 4
/* And it may turn out this many times as large as planned before its slices step in. */
#define MAX_SURPRISE 1.7
/* Shares of a frame's cap and of the bucket. */
#define LIMIT_SHARE 0.9
#define BURST_SHARE 0.85
#define MAX_REPAYMENT 0.4
#define CALM_LEVEL 0.2
#define REFINEMENT_LEVEL 0.5
/* Still areas get at least this share of the bitrate while they are coarse. */
#define REFINEMENT_SHARE 0.2

typedef struct {
    double bitrate, capacity;
    double frame_allowance; /* what drains in the usual time between frames */
    double worst, expected; /* fullness before this frame, if those in the works take their cap, or as expected */
} Bucket;

void c266_rate_init(C266Rate *rate, int frame_threads)
{
    *rate =
        (C266Rate){.frame_threads = frame_threads, .timestamp = CRISP266_NO_TIMESTAMP, .interval = ASSUMED_INTERVAL};
    c266_size_model_init(&rate->model);
}

static bool has_bitrate(const C266Config *config)
{
    return config->settings.rate_control == CRISP266_RATE_VBR || config->settings.rate_control == CRISP266_RATE_CBR;
}

static bool has_bucket(const C266Config *config)
{
    return has_bitrate(config) || (config->settings.level != 0 && !config->lossless);
}

/* The seconds since the frame before. At a fixed rate, timestamps count only where frames are missing. */
static double advance_clock(C266Rate *rate, const Crisp266StreamSettings *stream, int64_t timestamp)
{
    bool known =
        timestamp != CRISP266_NO_TIMESTAMP && rate->timestamp != CRISP266_NO_TIMESTAMP && timestamp >= rate->timestamp;
    double gap = known ? (double)((uint64_t)timestamp - (uint64_t)rate->timestamp) / 1e9 : rate->interval;

    rate->timestamp = timestamp;
    if (stream->rate_num > 0) {
        rate->interval = (double)stream->rate_den / stream->rate_num;
        return known && gap > 1.5 * rate->interval ? gap : rate->interval;
    }
    rate->interval += (MIN(gap, MAX_INTERVAL) - rate->interval) / 2;
    return gap;
}

static double drained(double fullness, const C266Promise *promise)
{
    return MAX(0, fullness * promise->rescale - promise->drain);
}

/* Enters the frame's promise. A lower bitrate shrinks the bucket with what is in it, so that it holds at once. */
static Bucket open_bucket(C266Rate *rate, const C266Config *config, const Crisp266FrameSettings *settings)
{
    Bucket bucket = {config->level.bitrate, config->level.buffer, 0, rate->fullness, rate->fullness};

    if (has_bitrate(config)) {
        bucket.bitrate = MIN(bucket.bitrate, settings->bitrate * 1000.0);
        bucket.capacity = MIN(bucket.capacity, bucket.bitrate * settings->buffer_ms / 1000);
    }
    C266Promise *own = &rate->promises[rate->promise_count++];
    *own = (C266Promise){.rescale = bucket.bitrate < rate->bitrate ? bucket.bitrate / rate->bitrate : 1,
                         .drain = bucket.bitrate * advance_clock(rate, &config->settings, settings->timestamp)};
    if (!has_bucket(config))
        own->rescale = 0;
    rate->busy = MAX(rate->busy, 1 - own->rescale);
    rate->bitrate = bucket.bitrate;
    for (const C266Promise *promise = rate->promises; promise <= own; promise++) {
        bucket.worst = drained(bucket.worst, promise) + promise->cap;
        bucket.expected = drained(bucket.expected, promise) + promise->expected;
    }
    bucket.frame_allowance = MIN(bucket.bitrate * rate->interval, bucket.capacity);
    return bucket;
}

/* Constant bitrate keeps a frame in the bucket, so that what one frame leaves unused is not lost. */
static double steered_allowance(const C266Rate *rate, const Bucket *bucket, bool constant)
{
    double level = constant ? MIN(bucket->frame_allowance, CALM_LEVEL * bucket->capacity)
                            : CALM_LEVEL * bucket->capacity * (1 - rate->busy);
    double correction = (level - bucket->expected) * MIN(1, rate->interval / STEERING_TIME);

    return bucket->frame_allowance + MAX(correction, -bucket->frame_allowance * MAX_REPAYMENT);
}

/* Quality stays even over a short burst, and a quiet frame does not pay for the one before. */
static C266Complexity smooth(C266Rate *rate, const C266Complexity *complexity)
{
    for (int kind = 0; kind < C266_KINDS; kind++) {
        float own = complexity->of_kind[kind], *mean = &rate->mean.of_kind[kind];

        *mean = MIN(*mean + (own - *mean) / SMOOTHING, 1.25F * own);
    }
    return rate->mean;
}

static int finest_fitting_qp(const C266Complexity *complexity, int qp, double bits)
{
    while (qp < CRISP266_MAX_QP && c266_predict_bits(complexity, qp) > bits)
        qp++;
    return qp;
}

/* Of the largest burst. A photograph is likely to move on, and its next frames need bits too. */
static double planned_share(const C266Complexity *complexity)
{
    const float *of_kind = complexity->of_kind;
    float photographic = of_kind[C266_KIND_PHOTOGRAPHIC] + of_kind[C266_KIND_PHOTOGRAPHIC | C266_KIND_FRESH];

    return 2 * photographic > c266_scaled_sum(complexity, 0) ? 0.35 : 0.95;
}

static void plan_in_bucket(C266Rate *rate, const Bucket *bucket, const C266Complexity *complexity, double overhead,
                           bool constant, C266Budget *budget)
{
    double allowance = steered_allowance(rate, bucket, constant) - overhead;
    double burst = BURST_SHARE * bucket->capacity - bucket->expected;
    C266Complexity mean = smooth(rate, complexity);
    double calm_level = CALM_LEVEL * bucket->capacity * (1 - 2 * rate->busy);
    bool calm = bucket->expected <= calm_level;
    int wanted_qp = budget->qp;

    /* After a quiet time, a frame may take much of the bucket. */
    if (!calm)
        budget->qp = finest_fitting_qp(&mean, budget->qp, allowance / (1 + rate->excess));
    else if (c266_predict_bits(complexity, budget->qp) > burst)
        budget->qp = finest_fitting_qp(complexity, budget->qp, MAX(allowance, burst * planned_share(complexity)));

    double predicted = c266_predict_bits(complexity, budget->qp), room = bucket->capacity - bucket->worst;
    /* Frames that overlap share the room, since none knows what the others will take. */
    double share = MAX(room / rate->frame_threads, MAX(2 * predicted, 2 * allowance) + overhead);

    budget->cap = MIN(budget->cap, MIN(room, share));
    budget->limit = calm ? INFINITY : MAX(MIN(burst, MAX_SURPRISE * predicted), MAX_SURPRISE * allowance) + overhead;
    /* What earlier frames left unused is spare too, as long as the next frame finds the bucket calm. */
    double unused = calm ? calm_level + bucket->frame_allowance / 2 - bucket->expected : 0;

    if (bucket->expected < REFINEMENT_LEVEL * bucket->capacity)
        budget->spare = MAX(MAX(allowance, unused) - predicted, REFINEMENT_SHARE * allowance);
    rate->promises[rate->promise_count - 1].steered = !calm && budget->qp > wanted_qp;
    rate->busy += ((budget->qp > wanted_qp) - rate->busy) * MIN(1, rate->interval / BUSY_TIME);
}

C266Budget c266_rate_plan(C266Rate *rate, const C266Config *config, const Crisp266FrameSettings *settings,
                          const C266Complexity *complexity, double overhead)
{
    bool constant = config->settings.rate_control == CRISP266_RATE_CBR;
    C266Budget budget = {.cap = INFINITY,
                         .limit = INFINITY,
                         .qp = constant ? 0 : settings->qp,
                         .final_qp = constant ? CBR_FINAL_QP : settings->qp};
    Bucket bucket = open_bucket(rate, config, settings);

    if (settings->max_frame_size > 0 && !config->lossless)
        budget.cap = 8.0 * settings->max_frame_size;
    if (has_bucket(config)) {
        budget.cap = MIN(budget.cap, config->level.frame);
        plan_in_bucket(rate, &bucket, complexity, overhead, constant, &budget);
    } else {
        budget.spare = INFINITY;
    }
    budget.cap = MAX(budget.cap, 8.0 * config->info.min_frame_size);
    budget.limit = MIN(budget.limit, LIMIT_SHARE * budget.cap);
    budget.spare = MIN(budget.spare, budget.limit - overhead - c266_predict_bits(complexity, budget.qp));
    budget.limited = budget.qp > budget.final_qp;
    rate->promises[rate->promise_count - 1].cap = has_bucket(config) ? budget.cap : 0;
    return budget;
}

void c266_rate_expect(C266Rate *rate, double bits)
{
    C266Promise *promise = &rate->promises[rate->promise_count - 1];

    promise->expected = MIN(bits, promise->cap);
}

void c266_rate_settle(C266Rate *rate, double bits)
{
    if (rate->promises[0].steered)
        rate->excess += (CLAMP(bits / rate->promises[0].expected, 0.7, 1.7) - 1 - rate->excess) / EXCESS_FRAMES;
    rate->fullness = drained(rate->fullness, &rate->promises[0]) + (rate->promises[0].cap > 0 ? bits : 0);
    rate->promise_count--;
    memmove(rate->promises, rate->promises + 1, (size_t)rate->promise_count * sizeof rate->promises[0]);
}
