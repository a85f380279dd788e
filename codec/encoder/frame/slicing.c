/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Divides a frame's work among slices. */
#include "encoder/frame/steps.h"

/* Slices must take more searched CTUs than this off the busiest one. */
#define MIN_SHARED_CTUS 4
/* The time that a search takes, and each lead that it follows, in the time of coding one bit. */
#define SEARCH_EFFORT 250
#define LEAD_EFFORT 16

typedef struct {
    int searched, leads, changed, photographic;
    float novelty;
} Census;

static Census take_census(const C266FrameJob *frame, C266Rect ctus)
{
    Census census = {0};

    for (int i = 0; i < ctus.width * ctus.height; i++) {
        int address = c266_ctu_address(frame->config, ctus, i);
        const C266CtuOrder *order = &frame->allotment.orders[address];
        const C266CtuMatches *found = &frame->matches->ctus[address];

        if (!c266_order_has_work(order))
            continue;
        census.searched += !found->whole || order->kind & C266_KIND_FRESH;
        census.leads += found->lead_count;
        census.changed += order->changed;
        census.photographic += order->changed && order->kind & C266_KIND_PHOTOGRAPHIC;
        census.novelty += found->novelty;
    }
    return census;
}

/* Whether so little is to be done that more slices than one would only cost bytes. */
static bool is_light_work(const C266FrameJob *frame)
{
    int all = 0, most = 0;

    for (int i = 0; i < frame->config->info.slices; i++) {
        int searched = take_census(frame, c266_slice_ctus(frame->config, i)).searched;

        all += searched;
        most = MAX(most, searched);
    }
    return all - most <= MIN_SHARED_CTUS;
}

void c266_divide_frame(C266FrameJob *frame)
{
    const C266Config *config = frame->config;
    bool whole = config->info.slices == 1 || (config->settings.slices == 0 && is_light_work(frame));
    const C266Pps *pps = c266_choose_pps(&frame->header, &frame->outline, frame->sets, whole);
    C266Coding *coding = &frame->coding;

    frame->plan.current->frame.scaling_window = pps->scaling_area;
    coding->slice_count = pps->pps_num_slices_in_pic_minus1 + 1;
    C266_ASSERT(coding->slice_count <= config->info.slices);
    for (int i = 0; i < coding->slice_count; i++) {
        C266SliceJob *job = &coding->slices[i];

        job->frame = frame;
        job->ctus = pps->slices[i].ctus;
        job->pacer = &frame->allotment.pacers[i];
        job->slice = (C266Slice){.sps = &frame->sets->sps,
                                 .pps = pps,
                                 .ph = &frame->header,
                                 .frame = &frame->plan.current->frame,
                                 .map = &coding->map};
        c266_make_slice_header(&job->slice, &job->header, &frame->outline, i);
    }
}

void c266_weigh_slices(C266FrameJob *frame)
{
    for (int i = 0; i < frame->coding.slice_count; i++) {
        C266SliceJob *job = &frame->coding.slices[i];
        Census own = take_census(frame, job->ctus);

        job->streams =
            2 * own.photographic > job->ctus.width * job->ctus.height && 2 * own.novelty > (float)own.changed;
        job->effort = job->pacer->planned + MIN(job->pacer->for_still, INT32_MAX) + SEARCH_EFFORT * own.searched +
                      LEAD_EFFORT * own.leads;
    }
}
