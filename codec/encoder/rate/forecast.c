/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/forecast.h"

/* The mean spans so many frames: enough to even out cheap and dear ones, few enough to follow an animation. */
#define MEAN_FRAMES 5
/* A frame with this many times the mean's work starts something new. */
#define SURGE 4
/* Each frame after an onset is expected to bring this share of its work. Photographs and moving layers go on
 * changing; a new page stays. */
#define MOTION_SEQUEL 0.8F
#define PAGE_SEQUEL 0.06F
/* If this share of the new detail is seen to move, the rest is most likely what it has uncovered. */
#define MOVING_SHARE 0.4F
/* A keyframe is far dearer than the motion that may follow it. */
#define KEYFRAME_SEQUEL 0.25F
/* A small change right after an animation is not held to the animation's quantiser. */
#define MAX_NEXT_OVER_OWN 4

static bool is_moving(const C266RateFrame *frame, int address)
{
    return frame->looks[address].photographic || frame->matches->ctus[address].flow.glides || frame->plan->fading;
}

static float sequel_of(const C266RateFrame *frame)
{
    float all = 0, moving = 0;

    for (int i = 0; i < c266_ctu_count(frame->config); i++) {
        const C266CtuMatches *found = &frame->matches->ctus[i];
        float novelty = frame->plan->ref_count == 0 ? 1 : found->changed ? found->novelty : 0;
        float detail = novelty * (frame->looks[i].activity + C266_LEAST_DETAIL);

        all += detail;
        moving += is_moving(frame, i) ? detail : 0;
    }
    float sequel = PAGE_SEQUEL + (all > 0 ? (MOTION_SEQUEL - PAGE_SEQUEL) * MIN(1, moving / (MOVING_SHARE * all)) : 0);

    return frame->plan->ref_count == 0 ? KEYFRAME_SEQUEL * sequel : sequel;
}

/* The mean is kept free of the model's scales, so that what the model learns holds for all of it at once. */
static C266Complexity rescale(const C266Complexity *work, const C266SizeModel *model, bool to_detail)
{
    C266Complexity result = {0};

    for (int kind = 0; kind < C266_KINDS; kind++) {
        if (work->of_kind[kind] > 0)
            result.of_kind[kind] = work->of_kind[kind] * (to_detail ? 1 / model->scales[kind] : model->scales[kind]);
    }
    return result;
}

C266Outlook c266_forecast(C266Forecast *forecast, const C266RateFrame *frame, const C266SizeModel *model,
                          const C266Complexity *work)
{
    C266Complexity mean = rescale(&forecast->detail, model, false);
    float own = c266_scaled_sum(work, 0), usual = c266_scaled_sum(&mean, 0);
    bool keyframe = frame->plan->ref_count == 0, surges = own > SURGE * usual;
    C266Outlook outlook = {.own = *work, .is_onset = keyframe || (surges && !forecast->surged)};

    forecast->surged = surges || frame->occasion.key_cause == CRISP266_KEY_START;
    if (outlook.is_onset) {
        forecast->frames = surges && !keyframe ? 0 : forecast->frames;
        outlook.next = c266_mix(&mean, 1, work, keyframe && usual > 0 ? 0 : sequel_of(frame));
        return outlook;
    }
    forecast->frames = surges ? 1 : MIN(forecast->frames + 1, MEAN_FRAMES);
    mean = c266_mix(&mean, 1 - 1 / (float)forecast->frames, work, 1 / (float)forecast->frames);
    forecast->detail = rescale(&mean, model, true);
    usual = c266_scaled_sum(&mean, 0);
    outlook.next = c266_mix(&mean, usual > MAX_NEXT_OVER_OWN * own ? MAX_NEXT_OVER_OWN * own / usual : 1, work, 0);
    return outlook;
}
