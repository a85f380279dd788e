/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* CTUs whose content has moved and been drawn anew, and film. Both are soon replaced, and so are coded coarser. */
#include "encoder/photo/photographic.h"
#include "encoder/photo/track.h"
#include "encoder/screen/context.h"

void c266_shift_quantiser(C266Search *search, int offset)
{
    C266Trial *trial = search->trial;
    bool shifted = trial->plan->tools & C266_USE_BLOCK_QP && !trial->lossless;

    search->fresh_quality = MIN(trial->ctu_plan->qp + (shifted ? offset : 0), C266_MAX_QP);
    if (search->fresh_quality != trial->qp)
        c266_trial_set_qp(trial, search->fresh_quality);
}

int c266_restless_offset(const C266FramePlan *plan)
{
    /* Every fourth frame of a film is finer, and the others live off it. */
    static const int8_t cascade[4] = {-2, 1, 0, 1};

    return plan->fading ? C266_FADE_QP_OFFSET : C266_RESTLESS_QP_OFFSET + cascade[plan->current->number % 4];
}

C266InterQuery c266_flow_query(const C266Search *search, const C266Motion *hints, int count)
{
    const C266CtuFlow *flow = &search->found->flow;

    return (C266InterQuery){.hints = hints,
                            .hint_count = count,
                            .flow = flow->found ? &flow->vector : NULL,
                            .warp = flow->warp,
                            .flat = flow->detail < C266_MIN_FLOW_DETAIL,
                            .sharp = flow->glides,
                            .intra_only = search->tracking};
}

/* Where the frame is found exactly or nearly so in older pictures. */
static int gather_hints(const C266Search *search, C266Motion hints[C266_MAX_DOMINANT_SHIFTS])
{
    const C266Matches *matches = search->matches;
    int count = 0;

    for (int i = 0; i < matches->dominant_count && count < 1; i++) {
        if (matches->dominant[i].ref > 0 && matches->dominant_votes[i] >= 100)
            hints[count++] = c266_shift_motion(matches->dominant[i]);
    }
    return count;
}

static void code_untracked(void *owner, const C266Node *node)
{
    C266Search *search = owner;

    if (!search->surveyed)
        c266_survey_begin(&search->survey, &search->dsp, search->trial);
    search->surveyed = true;
    c266_code_novel(search, node, NULL);
}

static void code_tracked(C266Search *search, const C266Node *node, G_GNUC_UNUSED C266Shift shift)
{
    C266Motion hints[C266_MAX_DOMINANT_SHIFTS];
    C266InterQuery query = c266_flow_query(search, hints, gather_hints(search, hints));

    search->outcome.photographic_area +=
        node->width * node->height - c266_track(search->trial, node, &query, (C266FreshCoder){code_untracked, search});
}

/* What only slides is handed on from frame to frame with little loss, so its bits last longer. */
static int glide_offset(const C266Search *search)
{
    const C266Warp *warp = search->found->flow.warp;
    bool slides = warp && c266_warp_spread(warp, C266_ENCODER_CTU, C266_ENCODER_CTU) < C266_SLIDE_SPREAD;

    return slides ? C266_SLIDE_QP_OFFSET : C266_WARP_QP_OFFSET;
}

void c266_code_gliding(C266Search *search, const C266Node *root)
{
    search->restless = true;
    c266_shift_quantiser(search, glide_offset(search));
    search->outcome.quality = search->fresh_quality;
    if (!search->tuning->tracks && 1) {
        C266Motion hints[C266_MAX_DOMINANT_SHIFTS];

        search->outcome.photographic_area += root->width * root->height;
        c266_search_photographic(search->trial, root, c266_flow_query(search, hints, gather_hints(search, hints)));
        return;
    }
    search->tracking = true;
    search->surveyed = false;
    c266_code_undivided(search, root, code_tracked, (C266Shift){0});
    search->tracking = false;
}
