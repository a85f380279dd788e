/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* CTUs whose content has moved and been drawn anew, and film. Both are soon replaced, and so are coded coarser. */

#include "encoder/match/flow.h"
#include "encoder/photo/track.h"
#include "encoder/screen/context.h"

void c266_shift_quantiser(C266Search *search, int offset)
{
    C266Trial *trial = search->trial;
    bool shifted = trial->plan->tools & C266_USE_BLOCK_QP && !trial->lossless;

    int qp = trial->ctu_plan->qp;

    /* Whoever asks for a very fine quantiser wants what moves to be fine too. */
    offset = MIN(offset, MAX(qp / 2, C266_MIN_OFFSET_LIMIT));
    search->fresh_quality = MIN(qp + (shifted ? offset : 0), C266_MAX_QP);
    if (search->fresh_quality != trial->qp)
        c266_trial_set_qp(trial, search->fresh_quality);
}

int c266_restless_offset(const C266FramePlan *plan)
{
    /* Every fourth frame of a film is finer, and the others live off it. */
    static const int8_t cascade[4] = {-2, 1, 0, 1};

    return plan->fading ? C266_FADE_QP_OFFSET : C266_RESTLESS_QP_OFFSET + cascade[plan->current->number % 4];
}

/* Where the frame is found exactly or nearly so in older pictures. */
static void add_hints(const C266Search *search, C266TrackQuery *query)
{
    const C266Matches *matches = search->matches;
    const C266Warp *warp = search->found->flow.warp;

    if (matches->phase_hint.ref_idx[0] > 0 && (!warp || warp == matches->phase_warp))
        query->hints[query->hint_count++] = matches->phase_hint;
    for (int i = 0; i < matches->dominant_count && query->hint_count == 0; i++) {
        if (matches->dominant[i].ref > 0 && matches->dominant_votes[i] >= C266_MIN_HINT_VOTES)
            query->hints[query->hint_count++] = c266_shift_motion(matches->dominant[i]);
    }
}

static void code_untracked(void *owner, const C266Node *node)
{
    C266Search *search = owner;

    if (!search->surveyed)
        c266_survey_begin(&search->survey, &search->dsp, search->trial);
    search->surveyed = true;
    c266_code_novel(search, node, NULL);
}

/* Where hashes have found glyphs, those may be better copied. Only a whole CTU can still go another way. */
static float worthy_share(const C266Search *search, const C266Node *node)
{
    if (node->width < C266_ENCODER_CTU || node->height < C266_ENCODER_CTU ||
        search->found->lead_count < C266_MIN_GLYPH_LEADS)
        return INFINITY;
    return search->found->flow.votes < C266_SURE_VOTES ? C266_DOUBTFUL_GLIDE_SHARE : C266_SURE_GLIDE_SHARE;
}

static void code_tracked(C266Search *search, const C266Node *node, G_GNUC_UNUSED C266Shift shift)
{
    C266TrackQuery query = {.flow = &search->found->flow,
                            .leads = search->matches->leads[search->address],
                            .lead_count = search->found->lead_count,
                            .worthy_share = worthy_share(search, node),
                            .code_afresh = code_untracked,
                            .owner = search};

    add_hints(search, &query);

    int followed = c266_track(search->trial, node, &query);
    if (followed == C266_TRACK_DECLINED)
        search->tracking = false;
    else
        search->outcome.photographic_area += followed;
}

/* What only slides is handed on from frame to frame with little loss, so its bits last longer. */
static int glide_offset(const C266Search *search)
{
    const C266Warp *warp = search->found->flow.warp;
    bool slides = warp && c266_warp_spread(warp, C266_ENCODER_CTU, C266_ENCODER_CTU) < C266_SLIDE_SPREAD;

    if (search->matches->phase_is_sharp)
        return C266_SHARP_PHASE_QP_OFFSET;
    return slides ? C266_SLIDE_QP_OFFSET : C266_WARP_QP_OFFSET;
}

bool c266_code_gliding(C266Search *search, const C266Node *root)
{
    bool was_restless = search->restless;
    int offset = search->fresh_quality - search->trial->ctu_plan->qp, quality = search->outcome.quality;

    search->restless = true;
    search->trial->haste = MAX(search->trial->haste, c266_screen_tuning(search->trial->plan->effort)->least_haste);
    c266_shift_quantiser(search, glide_offset(search) +
                                     MAX(search->trial->haste - C266_HASTE_AT_SAME_QP, 0) * C266_HASTE_QP_STEP);
    search->outcome.quality = search->fresh_quality;
    search->tracking = true;
    search->surveyed = false;
    c266_code_undivided(search, root, code_tracked, (C266Shift){0});
    if (search->tracking) {
        search->tracking = false;
        search->outcome.glided =
            c266_glides_surely(&search->found->flow) || search->found->lead_count < C266_MIN_GLYPH_LEADS;
        return true;
    }
    search->restless = was_restless;
    search->outcome.quality = quality;
    c266_shift_quantiser(search, offset);
    return false;
}
