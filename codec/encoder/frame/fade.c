/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Weighted prediction for fades and dissolves. */
#include "encoder/frame/steps.h"
#include "encoder/input/changes.h"

static int repeat_reference(C266FrameJob *frame, int index)
{
    int repeat = frame->plan.ref_count++;

    C266_ASSERT(repeat < C266_ENCODER_MAX_REFS);
    frame->outline.reference_count++;
    frame->plan.refs[repeat] = frame->plan.refs[index];
    frame->outline.references[repeat] = frame->outline.references[index];
    frame->outline.past_references |= (frame->outline.past_references >> index & 1) << repeat;
    return repeat;
}

/* The stream cannot name a long-term picture again after an older one. */
static int count_short_term(const C266FrameJob *frame)
{
    int count = 0;

    while (count < frame->plan.ref_count && !frame->outline.references[count].long_term)
        count++;
    return count;
}

static bool find_fade(const C266FrameJob *frame, const C266Probe *probe, C266Fade *fade)
{
    unsigned tools = frame->config->tools;
    int short_term = count_short_term(frame);

    if (short_term == 0 || !(tools & CRISP266_TOOL_WEIGHTED_PREDICTION))
        return false;
    return c266_probe_fade(probe, &frame->plan, fade) ||
           ((tools & CRISP266_TOOL_B_SLICES) && c266_probe_dissolve(probe, &frame->plan, short_term, fade));
}

/* Where nothing stands still, no picture is needed without its weights, and the common index can be used. */
static bool weighs_whole_pictures(const C266FrameJob *frame)
{
    const C266Config *config = frame->config;

    if (!c266_config_pairs_lists(config) || !(config->settings.extensions & CRISP266_EXTENSION_SHARED_WEIGHTS))
        return false;
    for (int i = 0; i < c266_ctu_count(config); i++) {
        if (c266_same_ctu(&frame->plan.current->source, &frame->plan.refs[0]->source, i))
            return false;
    }
    return true;
}

static C266WeightTable weigh_references(C266FrameJob *frame, const C266Fade *fade)
{
    C266WeightTable table = {.log2_denominator = {fade->log2_denominator, fade->log2_denominator}};
    int16_t one = (int16_t)(1 << fade->log2_denominator);
    C266FramePlan *plan = &frame->plan;
    bool whole = weighs_whole_pictures(frame), dissolve = fade->other_ref > 0;
    int newest = whole ? 0 : repeat_reference(frame, 0);
    int other = !dissolve ? -1 : whole ? fade->other_ref : repeat_reference(frame, fade->other_ref);

    plan->fading = true;
    plan->fade = (C266Motion){.ref_idx = {(int8_t)newest, (int8_t)other}};
    plan->weighted_refs = 1U << newest | (dissolve ? 1U << other : 0);
    /* The extensions that work on two lists make a fade a B slice too, with the same weights in both. */
    for (int list = 0; list < (dissolve || c266_config_pairs_lists(frame->config) ? 2 : 1); list++) {
        table.count[list] = plan->ref_count;
        for (int i = 0; i < plan->ref_count; i++)
            table.entries[list][i] = (C266Weight){.weight = {one, one, one}};
        if (list == 0 || whole || !dissolve)
            table.entries[list][newest] = fade->newest;
        if (dissolve && (list == 1 || whole))
            table.entries[list][other] = fade->other;
    }
    return table;
}

void c266_plan_fade(C266FrameJob *frame, const C266Probe *probe)
{
    C266Fade fade;

    frame->outline.weighted = find_fade(frame, probe, &fade);
    if (frame->outline.weighted)
        frame->outline.weights = weigh_references(frame, &fade);
}
