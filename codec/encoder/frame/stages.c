/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/frame/stages.h"

#include "encoder/frame/intake.h"
#include "encoder/frame/steps.h"

void c266_stages_init(C266Stages *stages, const C266Venue *venue, const C266Config *config,
                      const C266StreamHeaders *sets, C266RateControl *rate)
{
    *stages = (C266Stages){.venue = venue, .config = config, .sets = sets, .rate = rate, .team.pool = venue->pool};
    c266_input_init(&stages->input, config, venue->cpu);
    c266_rate_restart(rate, config);
}

void c266_stages_clear(C266Stages *stages)
{
    for (C266Workbench *bench = stages->workbenches; bench < stages->workbenches + C266_MAX_THREADS; bench++) {
        g_clear_pointer(&bench->search, c266_search_free);
        g_clear_pointer(&bench->trial, c266_trial_free);
        g_clear_pointer(&bench->deblocker, c266_deblocker_free);
    }
    g_clear_pointer(&stages->matcher, c266_matcher_free);
    c266_input_clear(&stages->input);
}

bool c266_frame_job_equip(C266FrameJob *frame, C266Stages *stages, GError **error)
{
    const C266Config *config = stages->config;
    C266Coding *coding = &frame->coding;

    if (coding->slices)
        return true;
    if (!c266_block_map_init(&coding->map, &config->format, error))
        return false;
    frame->venue = stages->venue;
    frame->config = config;
    frame->sets = stages->sets;
    c266_backlog_init(&frame->source_backlog, c266_ctu_count(config));
    frame->matches = c266_matches_new(&config->format);
    c266_allotment_init(&frame->allotment, config);
    coding->workbenches = stages->workbenches;
    c266_backlog_init(&coding->backlog, c266_ctu_count(config));
    coding->slices = c266_alloc_aligned((size_t)config->info.slices * sizeof *coding->slices);
    coding->payload = g_byte_array_new();
    return true;
}

void c266_frame_job_clear(C266FrameJob *frame)
{
    C266Coding *coding = &frame->coding;

    if (!coding->slices)
        return;
    for (int i = 0; i < frame->config->info.slices; i++)
        c266_slice_coder_clear(&coding->slices[i].coder);
    free(coding->slices);
    g_byte_array_unref(coding->payload);
    c266_backlog_clear(&coding->backlog);
    c266_block_map_clear(&coding->map);
    c266_allotment_clear(&frame->allotment);
    c266_matches_free(frame->matches);
    c266_backlog_clear(&frame->source_backlog);
}

void c266_stages_analyse(C266Stages *stages, C266FrameJob *frame, const Crisp266Image *image,
                         const C266FramePictures *pictures)
{
    c266_plan_frame(frame, pictures->current, &pictures->outline, pictures->refs);
    frame->plan.has_coarse_graphics = !c266_frame_job_is_keyframe(frame) && stages->rate->ledger.has_coarse_graphics;
    frame->plan.passing_refs = pictures->passing_refs;
    c266_intake_import(stages, frame, image, &pictures->sources);
    c266_plan_prediction(frame, stages->input.looks);
    c266_make_picture_header(&frame->header, &frame->outline, frame->config, frame->sets);
    c266_intake_match(stages, frame);
}

static C266RateFrame show_to_rate_control(const C266Stages *stages, const C266FrameJob *frame)
{
    return (C266RateFrame){
        .config = frame->config,
        .settings = &frame->request.settings,
        .occasion = frame->occasion,
        .plan = &frame->plan,
        .refresh = frame->refresh,
        .looks = stages->input.looks,
        .matches = frame->matches,
        .frame_threads = stages->venue->frame_threads,
        .entry_bytes = frame->header.ph_gdr_or_irap_pic_flag ? c266_stream_headers_size(frame->sets) : 0,
    };
}

void c266_stages_allot(C266Stages *stages, C266FrameJob *frame)
{
    C266RateFrame shown = show_to_rate_control(stages, frame);

    c266_rate_order(stages->rate, &shown, &frame->allotment);
    c266_divide_frame(frame);
    c266_rate_share(stages->rate, &shown, frame->coding.slice_count, &frame->allotment);
    c266_weigh_slices(frame);
    /* Where bits are counted, video that has stopped waits for its turn like anything else that is coarse. */
    for (int i = 0; frame->allotment.owes_quality && i < c266_ctu_count(frame->config); i++)
        frame->matches->ctus[i].was_restless = false;
    /* Text is made exact from the glyphs that are exact already, and those must be found. */
    frame->plan.has_coarse_graphics |= frame->allotment.exact && frame->allotment.for_still > 0;
    c266_intake_follow_orders(stages, frame);
}

void c266_stages_code(C266FrameJob *frame)
{
    c266_start_slices(frame);
    if (!c266_frame_job_overlaps(frame))
        c266_pool_wait(frame->venue->pool, &frame->coding.done, 1);
}

void c266_stages_start_chores(C266Stages *stages, C266FrameJob *frame, C266CodedPicture *unused)
{
    stages->chores = (C266Chores){frame, stages->matcher, unused};
    c266_chores_start(&stages->chores, &stages->team);
}

void c266_stages_settle(C266Stages *stages, C266FrameJob *frame)
{
    C266RateFrame shown = show_to_rate_control(stages, frame);

    c266_pool_wait(stages->venue->pool, &frame->coding.done, 1);
    c266_rate_settle(stages->rate, &shown, &frame->allotment, frame->coding.size);
}

/* Video is not shown a second time. */
float c266_lasting_novelty(const C266FrameJob *frame)
{
    float sum = 0;

    if (c266_frame_job_is_keyframe(frame) || frame->plan.fading)
        return 0;
    for (int i = 0; i < c266_ctu_count(frame->config); i++) {
        const C266CtuMatches *found = &frame->matches->ctus[i];

        sum += found->restless && (frame->allotment.orders[i].kind & C266_KIND_PHOTOGRAPHIC) ? 0 : found->novelty;
    }
    return sum;
}
