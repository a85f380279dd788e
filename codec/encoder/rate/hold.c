/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/hold.h"

#include <math.h>

#include "encoder/rate/bucket.h"

/* A caret, a pointer or a clock changes no more than one CTU in this many, or a single one. */
#define SMALL_CHANGE_SHARE 64
/* The picture must have been that quiet for so many frames, the keyframe among them. */
#define QUIET_FRAMES 3
/* Below this many frames a second, a source may as well have stopped. */
#define MIN_FRAME_RATE 4
/* A picture is shown once it has at most this many times the error of the held one: 2 dB. */
#define TOLERATED_ERROR 1.6
/* The seconds for which a picture is held at most. Whoever joins at the keyframe waits as long, and one who asked for
 * it is waiting already. A small change is kept from the viewer for the third at most. */
#define MAX_PERIODIC_HOLD 3.0
#define MAX_WANTED_HOLD 1.5
#define MAX_CHANGE_DELAY 0.75
/* Some pictures are shown between any two keyframes. */
#define MAX_SHARE_OF_PERIOD 0.93

void c266_hold_init(C266Hold *hold, const C266Config *config)
{
    *hold = (C266Hold){.stamps = g_new0(C266Stamp, c266_ctu_count(config)), .error = INFINITY};
}

void c266_hold_clear(C266Hold *hold)
{
    g_free(hold->stamps);
}

double c266_picture_error(const C266Config *config, const int8_t *quality, int finest)
{
    double sum = 0;

    for (int i = 0; i < c266_ctu_count(config); i++) {
        float step = 1 / c266_size_factor(C266_KIND_PHOTOGRAPHIC, c266_clip(quality[i], finest, CRISP266_MAX_QP));

        sum += MAX(quality[i], finest) > C266_QP_EXACT ? step * step : 0;
    }
    return sum;
}

static int count_changes(const C266Hold *hold, const C266RateFrame *frame)
{
    int changes = 0;

    for (int i = 0; i < c266_ctu_count(frame->config); i++)
        changes += hold->stamps[i] != frame->plan->current->source.stamps[i];
    return changes;
}

static bool keeps_coming(const C266Hold *hold, const C266RateFrame *frame)
{
    C266Time time = frame->occasion.time;

    return (hold->clocked || frame->config->settings.rate_num > 0) && time.gap * MIN_FRAME_RATE <= 1 &&
           time.interval * MIN_FRAME_RATE <= 1;
}

/* What the settings now ask for may be coarser than what the viewer has. */
static int finest_awaited(const C266RateFrame *frame)
{
    const Crisp266FrameSettings *settings = frame->settings;
    bool constant = frame->config->settings.rate_control == CRISP266_RATE_CBR;
    int finest = c266_refines_exactly(frame->config, settings) ? C266_QP_EXACT
                                                               : MAX(constant ? 0 : settings->qp, settings->qp_min);

    return frame->occasion.key_cause == CRISP266_KEY_WANTED ? MAX(finest, C266_SHARP_QP) : finest;
}

static void begin(C266Hold *hold, const C266RateFrame *frame, const C266Ledger *ledger)
{
    const C266Occasion *occasion = &frame->occasion;
    double longest = occasion->key_cause == CRISP266_KEY_WANTED ? MAX_WANTED_HOLD : MAX_PERIODIC_HOLD;

    /* A keyframe that comes during a hold does not make it any longer. */
    if (!isinf(hold->error))
        return;
    hold->error = TOLERATED_ERROR * c266_picture_error(frame->config, ledger->quality, finest_awaited(frame));
    hold->deadline =
        occasion->time.now + MIN(longest, MAX_SHARE_OF_PERIOD * (occasion->time_to_key - occasion->time.interval));
    hold->since = frame->plan->current->number;
}

double c266_hold_advance(C266Hold *hold, const C266RateFrame *frame, const C266Ledger *ledger)
{
    const C266Config *config = frame->config;
    Crisp266KeyCause cause = frame->occasion.key_cause;
    double now = frame->occasion.time.now;

    if (!config->settings.hide_coarse_keyframes || config->lossless)
        return INFINITY;

    int changes = count_changes(hold, frame);
    bool quiet = changes <= MAX(1, c266_ctu_count(config) / SMALL_CHANGE_SHARE) && changes < c266_ctu_count(config);
    bool held_back = c266_has_bucket(config) || frame->settings->max_frame_size > 0;

    hold->quiet_frames = quiet ? MIN(hold->quiet_frames + 1, QUIET_FRAMES) : 0;
    hold->clocked |= changes == 0;
    if (cause == CRISP266_KEY_PERIODIC || cause == CRISP266_KEY_WANTED) {
        if (hold->quiet_frames == QUIET_FRAMES && held_back && keeps_coming(hold, frame))
            begin(hold, frame, ledger);
    } else if (cause != CRISP266_KEY_NONE) {
        hold->error = INFINITY;
    }
    if (changes > 0)
        hold->deadline = MIN(hold->deadline, now + MAX_CHANGE_DELAY);
    if (!quiet || now >= hold->deadline || !keeps_coming(hold, frame))
        hold->error = INFINITY;
    if (isinf(hold->error))
        memcpy(hold->stamps, frame->plan->current->source.stamps,
               (size_t)c266_ctu_count(config) * sizeof *hold->stamps);
    return hold->error;
}

void c266_hold_release(C266Hold *hold, int64_t number)
{
    if (number >= hold->since)
        hold->error = INFINITY;
}
