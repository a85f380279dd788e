/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/stream/series.h"

#include "encoder/frame/stages.h"
#include "encoder/stream/keyframes.h"
#include "encoder/stream/references.h"

struct C266Series {
    C266Stream *stream;
    C266Config config;
    C266StreamHeaders *sets;
    C266References references;
    C266Stages stages;
    C266FrameJob jobs[CRISP266_MAX_FRAME_THREADS + 1]; /* by frame number, modulo job_count() */
    C266Keyframes keyframes;
    int64_t first_unsettled;
};

C266Series *c266_series_new(C266Stream *stream, const C266Config *config, C266StreamHeaders *sets)
{
    C266Series *series = g_new0(C266Series, 1);

    series->stream = stream;
    series->config = *config;
    series->sets = sets;
    series->first_unsettled = stream->next_number;
    c266_references_init(&series->references, &series->config);
    c266_stages_init(&series->stages, &stream->venue, &series->config, sets, &stream->rate);
    return series;
}

/* Where frames overlap, one more is imported and matched while it waits for a frame thread. */
static int job_count(const C266Series *series)
{
    int frame_threads = series->stream->venue.frame_threads;

    return frame_threads + (frame_threads > 1);
}

static C266FrameJob *job_of(C266Series *series, int64_t number)
{
    return &series->jobs[number % job_count(series)];
}

/* A frame's results are used only from a fixed number of frames later, so that timing cannot change the bytes. */
static void settle_until(C266Series *series, int64_t end)
{
    for (; series->first_unsettled < end; series->first_unsettled++) {
        C266FrameJob *frame = job_of(series, series->first_unsettled);

        C266_ASSERT(frame->plan.current->number == series->first_unsettled);
        c266_stages_settle(&series->stages, frame);
        if (frame->allotment.sharpens)
            c266_references_drop_coarse(&series->references, frame->plan.current);
    }
}

void c266_series_free(C266Series *series)
{
    if (!series)
        return;
    c266_team_abandon(&series->stages.team);
    settle_until(series, series->stream->next_number);
    for (size_t i = 0; i < G_N_ELEMENTS(series->jobs); i++)
        c266_frame_job_clear(&series->jobs[i]);
    c266_stages_clear(&series->stages);
    c266_references_clear(&series->references);
    c266_stream_headers_free(series->sets);
    g_free(series);
}

static bool same_bytes(const GByteArray *a, const GByteArray *b)
{
    return a->len == b->len && (a->len == 0 || memcmp(a->data, b->data, a->len) == 0);
}

bool c266_series_adopt(C266Series *series, const C266Config *config, const C266StreamHeaders *sets)
{
    const C266Config *old = &series->config;

    if (!same_bytes(sets->units, series->sets->units) || !same_bytes(sets->messages, series->sets->messages) ||
        config->settings.width != old->settings.width || config->settings.height != old->settings.height ||
        config->refresh_period != old->refresh_period)
        return false;
    c266_team_finish(&series->stages.team);
    settle_until(series, series->stream->next_number);
    series->config = *config;
    return true;
}

const C266Config *c266_series_config(const C266Series *series)
{
    return &series->config;
}

void c266_series_invalidate(C266Series *series, int64_t timestamp)
{
    c266_references_invalidate(&series->references, timestamp);
}

/* Moves the copies on to the next frame, so that a frame which then fails has changed nothing. */
static C266Occasion next_occasion(const C266Series *series, const Crisp266FrameSettings *settings, C266Clock *clock,
                                  C266Keyframes *keyframes)
{
    *clock = c266_clock_advance(*clock, &series->config.settings, settings->timestamp);

    C266KeyQuestion question = {
        .config = &series->config,
        .settings = settings,
        .number = series->stream->next_number,
        .time = clock->time,
        .has_references = series->references.count > 0,
        .pause = c266_rate_keyframe_pause(&series->stream->rate, &series->config, settings),
    };
    return c266_keyframes_advance(keyframes, &question);
}

static C266Source source_of(C266StoredPicture *picture)
{
    return picture ? (C266Source){&picture->coded.source, picture->prints} : (C266Source){0};
}

static void gather_pictures(const C266References *references, C266StoredPicture *picture, C266FramePictures *pictures)
{
    *pictures = (C266FramePictures){
        .current = &picture->coded,
        .outline = {.poc = picture->coded.frame.poc, .reference_count = references->count},
        .sources = {.current = source_of(picture),
                    .previous = source_of(references->latest),
                    .older_count = references->count,
                    .stamp = picture->coded.frame.stamp},
    };
    for (int i = 0; i < references->count; i++) {
        C266StoredPicture *reference = references->list[i];

        pictures->refs[i] = &reference->coded;
        pictures->passing_refs |= (unsigned)(reference->in_phase && reference->keep == C266_KEEP_RECENT) << i;
        pictures->sources.older[i] = source_of(reference);
        pictures->outline.references[i] = (C266Reference){
            .frame = &reference->coded.frame, .poc = reference->coded.frame.poc, .long_term = reference->long_term};
        pictures->outline.past_references |= (unsigned)reference->past << i;
    }
}

C266FrameJob *c266_series_prepare(C266Series *series, const Crisp266Image *image, const C266FrameRequest *request,
                                  GError **error)
{
    const Crisp266FrameSettings *settings = &request->settings;
    C266References *references = &series->references;
    int64_t number = series->stream->next_number;
    C266FrameJob *frame = job_of(series, number);
    C266Clock clock = series->stream->clock;
    C266Keyframes keyframes = series->keyframes;
    C266FramePictures pictures;

    if (!image && !references->latest) {
        c266_fail(error, CRISP266_ERROR_SETTINGS, "there is no frame to repeat");
        return NULL;
    }
    c266_team_finish(&series->stages.team);
    settle_until(series, number - job_count(series) + 1);

    C266Occasion occasion = next_occasion(series, settings, &clock, &keyframes);
    if (occasion.key_cause != CRISP266_KEY_NONE)
        references->count = 0;
    c266_references_prune(references, (C266Effort)settings->preset, number);

    C266StoredPicture *picture = c266_references_take(references, number, series->first_unsettled, error);
    if (!picture || !c266_frame_job_equip(frame, &series->stages, error))
        return NULL;
    series->stream->clock = clock;
    series->keyframes = keyframes;
    picture->timestamp = settings->timestamp;
    picture->coded.frame.poc = (int32_t)(number - keyframes.number);
    frame->request = *request;
    frame->occasion = occasion;
    gather_pictures(references, picture, &pictures);
    c266_stages_analyse(&series->stages, frame, image, &pictures);
    settle_until(series, number - series->stream->venue.frame_threads + 1);
    c266_stages_allot(&series->stages, frame);
    c266_references_keep_phases(references, frame->matches->phase_refs);
    c266_references_add(references, picture, c266_lasting_novelty(frame));
    series->stream->next_number++;
    return frame;
}

void c266_series_code(C266Series *series, C266FrameJob *frame)
{
    C266StoredPicture *unused = NULL;

    c266_stages_code(frame);
    if (!c266_frame_job_overlaps(frame) && c266_pool_threads(frame->venue->pool) > 1)
        unused = c266_references_provide(&series->references, frame->plan.effort);
    c266_stages_start_chores(&series->stages, frame, unused ? &unused->coded : NULL);
}
