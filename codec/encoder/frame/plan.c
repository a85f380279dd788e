/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a frame may use: its tools, its references, its place in a refresh, its type. */
#include "encoder/frame/steps.h"
#include "encoder/input/changes.h"

/* A frame counts as film if one CTU in this many is a changing photograph. */
#define FILM_SHARE 10

static unsigned tools_of(const C266Config *config, const Crisp266FrameSettings *settings)
{
    /* The tools of the block level have the same bits in both sets. */
    G_STATIC_ASSERT((int)CRISP266_TOOL_BLOCK_QP == (int)C266_USE_BLOCK_QP);
    unsigned tools = config->tools & (2 * C266_USE_BLOCK_QP - 1);

    if (settings->palette_mode == CRISP266_PALETTE_OFF)
        tools &= ~C266_USE_PALETTE;
    if (!settings->ibc)
        tools &= ~C266_USE_IBC;
    if (settings->preset != CRISP266_PRESET_SLOW)
        tools &= ~C266_USE_ISP;
    if (settings->preset == CRISP266_PRESET_ULTRAFAST)
        tools &= ~C266_USE_RATE_AWARE_QUANTISATION;
    return tools;
}

/* A refresh moves down the picture, and starts in the place of each periodic keyframe. */
static Crisp266FrameType place_in_refresh(C266FrameJob *frame)
{
    const C266Config *config = frame->config;
    int32_t poc = frame->outline.poc;
    int step = config->refresh_period > 0 ? poc % config->refresh_period : 0;

    frame->refresh = (C266RefreshRows){0};
    if (c266_frame_job_is_keyframe(frame))
        return CRISP266_FRAME_IDR;
    if (poc < config->refresh_period || step >= config->refresh_frames)
        return CRISP266_FRAME_P;
    frame->refresh.first = step * config->ctu_rows / config->refresh_frames;
    frame->refresh.end = (step + 1) * config->ctu_rows / config->refresh_frames;
    return step == 0 ? CRISP266_FRAME_REFRESH : CRISP266_FRAME_P;
}

void c266_plan_frame(C266FrameJob *frame, C266CodedPicture *picture, const C266Outline *outline,
                     const C266CodedPicture *const *refs)
{
    const Crisp266FrameSettings *settings = &frame->request.settings;
    unsigned tools = tools_of(frame->config, settings);

    frame->plan = (C266FramePlan){
        .current = picture,
        .backlog = &frame->coding.backlog,
        .ref_count = outline->reference_count,
        .effort = (C266Effort)settings->preset,
        .tools = tools,
        .lossless = frame->config->lossless,
        .rgb = frame->config->rgb,
        .force_palette = settings->palette_mode == CRISP266_PALETTE_FORCE && (tools & C266_USE_PALETTE),
        .max_palette_size = settings->palette_max_size,
    };
    for (int i = 0; i < outline->reference_count; i++)
        frame->plan.refs[i] = refs[i];
    frame->coding.backlog.picture = &picture->frame.picture;
    frame->outline = *outline;
    frame->outline.type = place_in_refresh(frame);
}

/* Averaging two predictions pays in film, if there is time to search for both. */
static bool deserves_two_lists(const C266FrameJob *frame, const C266CtuLook *looks)
{
    const C266FramePlan *plan = &frame->plan;
    int ctus = c266_ctu_count(frame->config), film = 0;

    if (plan->effort != C266_EFFORT_SLOW || plan->ref_count < 2 || !(frame->config->tools & CRISP266_TOOL_B_SLICES))
        return false;
    for (int i = 0; i < ctus; i++)
        film += looks[i].photographic && c266_ctu_has_changed(plan, i);
    return film * FILM_SHARE >= ctus;
}

void c266_plan_prediction(C266FrameJob *frame, const C266CtuLook *looks)
{
    C266Outline *outline = &frame->outline;
    C266Probe probe;

    if (outline->type == CRISP266_FRAME_P && deserves_two_lists(frame, looks))
        outline->type = CRISP266_FRAME_B;
    c266_probe_init(&probe, &frame->plan);
    c266_plan_fade(frame, &probe);
    outline->chroma_opposed =
        frame->sets->sps.sps_joint_cbcr_enabled_flag && c266_probe_chroma_opposed(&probe, &frame->plan);
}
