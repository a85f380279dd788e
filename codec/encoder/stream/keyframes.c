/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/stream/keyframes.h"

#include <math.h>

/* Picture order counts must not overflow. */
#define MAX_FRAMES_AFTER_KEYFRAME (1 << 30)
/* Timestamps are rounded, and that must not bring a keyframe forward by a frame. In seconds. */
#define TIME_SLACK 0.001

static int frame_interval(const C266Config *config)
{
    return config->refresh_period > 0 ? 0 : config->settings.key_interval;
}

static double time_left(const C266Keyframes *keyframes, const C266KeyQuestion *question)
{
    int limit_ms = question->config->settings.key_interval_ms;

    return limit_ms > 0 ? keyframes->time + limit_ms / 1000.0 - question->time.now : INFINITY;
}

static bool is_due(const C266Keyframes *keyframes, const C266KeyQuestion *question)
{
    int interval = frame_interval(question->config);

    return question->number - keyframes->number >= (interval > 0 ? interval : MAX_FRAMES_AFTER_KEYFRAME) ||
           time_left(keyframes, question) + TIME_SLACK < question->time.interval;
}

static Crisp266KeyCause find_cause(const C266Keyframes *keyframes, const C266KeyQuestion *question)
{
    bool link_is_ready = keyframes->wanted_time == 0 || question->time.now >= keyframes->wanted_time + question->pause;

    if (!keyframes->started)
        return CRISP266_KEY_START;
    if (question->settings->keyframe)
        return CRISP266_KEY_FORCED;
    if (!question->has_references)
        return CRISP266_KEY_LOSS;
    if (keyframes->owed && link_is_ready)
        return CRISP266_KEY_WANTED;
    return is_due(keyframes, question) ? CRISP266_KEY_PERIODIC : CRISP266_KEY_NONE;
}

C266Occasion c266_keyframes_advance(C266Keyframes *keyframes, const C266KeyQuestion *question)
{
    int interval = frame_interval(question->config);

    keyframes->owed |= question->settings->wants_keyframe;

    C266Occasion occasion = {.time = question->time, .key_cause = find_cause(keyframes, question)};
    if (occasion.key_cause != CRISP266_KEY_NONE) {
        *keyframes = (C266Keyframes){
            .started = true,
            .number = question->number,
            .time = question->time.now,
            .wanted_time = keyframes->owed && keyframes->started ? question->time.now : keyframes->wanted_time,
        };
    }
    occasion.owes_keyframe = keyframes->owed;
    occasion.time_to_key = time_left(keyframes, question);
    if (interval > 0)
        occasion.time_to_key = MIN(occasion.time_to_key,
                                   (double)(keyframes->number + interval - question->number) * question->time.interval);
    return occasion;
}
