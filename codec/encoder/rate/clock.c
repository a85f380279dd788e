/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/clock.h"

#include <math.h>

/* For a stream with neither a frame rate nor timestamps. */
#define ASSUMED_INTERVAL (1.0 / 30)
/* However rare the frames, the next one may come soon. */
#define MAX_INTERVAL 1.0
/* No screen is as fast as this. Such timestamps are stuck, or count something other than nanoseconds. */
#define MIN_GAP 0.002
/* Jitter steps back by less than this, and a coarse clock stands still for fewer frames than that. */
#define MAX_JITTER 0.25
#define MAX_STALLED_FRAMES 8
/* Random timestamps rise so many times in a row once in 40,000 frames. */
#define DOUBTED_FRAMES 8
/* Credit that no later gap has covered was a true step back of the clock, and is forgotten by this factor a frame. */
#define CREDIT_KEPT 0.9
/* Two gaps in a row that agree to within this share set the interval. Others move it by the second, so that neither
 * jitter nor a pause looks like a new frame rate. */
#define STEADY_SHARE 0.1
#define LEARNING_SHARE 0.125
/* A burst from a source that was slower than this gets its pace at once. */
#define SLOW_INTERVAL 0.1

C266Clock c266_clock_start(void)
{
    return (C266Clock){.timestamp = CRISP266_NO_TIMESTAMP};
}

static double learn_interval(double interval, double gap, double last_gap)
{
    if (fabs(gap - last_gap) < STEADY_SHARE * gap && gap <= MAX(interval, MAX_INTERVAL))
        return (gap + last_gap) / 2;
    if (interval > SLOW_INTERVAL && gap < interval / 2)
        return MAX(gap, ASSUMED_INTERVAL);
    return interval + (MIN(gap, MIN(3 * interval, MAX(interval, MAX_INTERVAL))) - interval) * LEARNING_SHARE;
}

static double follow(C266Clock *clock, double step)
{
    C266Time *time = &clock->time;
    double gap = MAX(step - clock->credit, MIN(step, time->interval));

    if (clock->stalled <= MAX_STALLED_FRAMES) {
        time->interval = learn_interval(time->interval, step / (clock->stalled + 1), clock->last_step);
        clock->last_step = step / (clock->stalled + 1);
    }
    clock->credit = (clock->credit - (step - gap)) * CREDIT_KEPT;
    clock->stalled = 0;
    return gap;
}

static double bridge(C266Clock *clock, double step)
{
    clock->credit += clock->time.interval - step;
    clock->stalled = MIN(clock->stalled + 1, MAX_STALLED_FRAMES + 1);
    return clock->time.interval;
}

static double seconds_between(int64_t from, int64_t to)
{
    return to >= from ? (double)((uint64_t)to - (uint64_t)from) / 1e9 : -(double)((uint64_t)from - (uint64_t)to) / 1e9;
}

C266Clock c266_clock_advance(C266Clock clock, const Crisp266StreamSettings *stream, int64_t timestamp)
{
    C266Time *time = &clock.time;
    bool known = timestamp != CRISP266_NO_TIMESTAMP && clock.timestamp != CRISP266_NO_TIMESTAMP;
    double step = known ? seconds_between(clock.timestamp, timestamp) : 0;

    if (timestamp != CRISP266_NO_TIMESTAMP)
        clock.timestamp = timestamp;
    if (step < -MAX_JITTER || (step < 0 && clock.doubt > 0))
        clock.doubt = DOUBTED_FRAMES;

    bool blind = clock.doubt > 0 || clock.stalled > MAX_STALLED_FRAMES;
    if (time->interval == 0 || (blind && stream->rate_num > 0))
        time->interval = stream->rate_num > 0 ? (double)stream->rate_den / stream->rate_num : ASSUMED_INTERVAL;
    if (clock.doubt > 0) {
        clock.doubt--;
        time->gap = time->interval;
    } else if (step >= MIN_GAP) {
        time->gap = follow(&clock, step);
    } else {
        time->gap = time->now > 0 ? bridge(&clock, step) : time->interval;
    }
    time->now += time->gap;
    return clock;
}
