/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/steering.h"

/* A change is expected to last for this many seconds, and the longer it has lasted, the longer still. */
#define FIRST_HORIZON 0.15
#define HORIZON_PER_AGE 0.6
#define MAX_HORIZON 0.6
/* A pause of this many seconds ends it. */
#define REST_TIME 0.15
/* It may fill this share of the bucket, but leaves room for some frames' surprises, more where frames overlap. */
#define BORROWED_FILL 0.75
#define SURPRISE_FRAMES 2.5
#define OVERLAP_FRAMES 1.5
/* After so many seconds it is lasting load, and gives this share of the bitrate to bring the delay down again. That
 * costs a fifth of a decibel. */
#define BORROWING_TIME 1.3
#define LASTING_REPAYMENT 0.04
/* The bucket counts as empty below this share. */
#define CALM_FILL 0.1
/* Coding finer than the reference costs far more than the model says, so the quantiser falls by steps. */
#define MAX_QP_FALL 4

double c266_highest_fill(const C266RateFrame *frame, const C266Room *room)
{
    double margin = (SURPRISE_FRAMES + OVERLAP_FRAMES * (frame->frame_threads - 1)) * room->frame_allowance;

    return CLAMP(room->capacity - margin, 0, BORROWED_FILL * room->capacity);
}

static double follow_strain(C266Steering *steering, const C266RateFrame *frame, const C266Room *room)
{
    double fill = room->expected / room->capacity, highest = c266_highest_fill(frame, room);

    /* A new bitrate must hold at once. */
    if (room->is_new)
        steering->strain = MAX(steering->strain, BORROWING_TIME);
    if (steering->strain < BORROWING_TIME) {
        steering->borrowed = 1;
        return highest;
    }
    steering->borrowed = steering->borrowed == 1 || room->is_new ? fill : steering->borrowed;
    steering->borrowed =
        MAX(0, steering->borrowed - LASTING_REPAYMENT * room->bitrate * frame->occasion.time.gap / room->capacity);
    return MIN(highest, MAX(steering->borrowed, CALM_FILL) * room->capacity);
}

static double frames_ahead(const C266Steering *steering, const C266RateFrame *frame, const C266Room *room)
{
    double horizon = MIN(FIRST_HORIZON + HORIZON_PER_AGE * steering->age, MAX_HORIZON);

    return MAX(0, MIN(horizon, frame->occasion.time_to_key - room->interval)) / room->interval;
}

C266Course c266_steer(C266Steering *steering, const C266RateFrame *frame, const C266Room *room, bool is_onset)
{
    double target = follow_strain(steering, frame, room);
    bool goes_on = !is_onset && !room->is_new && steering->strain > 0;

    steering->at_onset = is_onset;
    if (is_onset && frame->plan->ref_count > 0)
        steering->age = 0;
    return (C266Course){target, frames_ahead(steering, frame, room), goes_on ? steering->qp - MAX_QP_FALL : 0};
}

void c266_steering_note(C266Steering *steering, const C266RateFrame *frame, int qp, bool limited, bool busy)
{
    double gap = frame->occasion.time.gap;

    steering->qp = steering->at_onset ? 0 : busy ? qp : MAX(0, steering->qp - MAX_QP_FALL);
    steering->lull = busy ? 0 : steering->lull + gap;
    steering->age = steering->lull > REST_TIME || gap > BORROWING_TIME ? 0 : steering->age + gap;
    steering->rest = limited ? 0 : steering->rest + gap;
    steering->strain = steering->rest > REST_TIME || gap > BORROWING_TIME ? 0 : steering->strain + (limited ? gap : 0);
}
