/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The public functions, and the queue of packets between the threads that send and receive. */
#include <pthread.h>

#include "encoder/stream/series.h"
#include "encoder/stream/settings.h"

struct Crisp266Encoder {
    C266Stream stream;
    C266Series *series;
    GByteArray *parameter_sets; /* those that the caller was last shown */

    pthread_mutex_t lock; /* for all that follows */
    GQueue waiting, spare;
    C266Parcel *lent;
    Crisp266Stats totals;
};

static void deliver(void *owner, C266Parcel *parcel)
{
    Crisp266Encoder *encoder = owner;
    const Crisp266Stats *stats = &parcel->packet.stats;
    Crisp266Stats *totals = &encoder->totals;

    pthread_mutex_lock(&encoder->lock);
    totals->frames += stats->frames;
    totals->keyframes += stats->keyframes;
    totals->bytes += stats->bytes;
    totals->encode_time += stats->encode_time;
    for (int i = 0; i < CRISP266_AREA_COUNT; i++)
        totals->area[i] += stats->area[i];
    pthread_mutex_unlock(&encoder->lock);
    c266_pool_advance(encoder->stream.venue.pool, &parcel->done, 1);
}

Crisp266Encoder *crisp266_encoder_new(int threads, int frame_threads)
{
    Crisp266Encoder *encoder = g_new0(Crisp266Encoder, 1);
    C266Venue *venue = &encoder->stream.venue;

    venue->frame_threads = c266_clip(frame_threads, 1, CRISP266_MAX_FRAME_THREADS);
    /* With one frame at a time the caller waits anyway, so it may as well work. */
    venue->pool = c266_pool_new(threads, venue->frame_threads == 1);
    venue->cpu = c266_cpu_detect();
    venue->deliver = deliver;
    venue->owner = encoder;
    encoder->stream.clock = c266_clock_start();
    c266_rate_init(&encoder->stream.rate);
    pthread_mutex_init(&encoder->lock, NULL);
    return encoder;
}

static void free_parcel(C266Parcel *parcel)
{
    c266_picture_clear(&parcel->picture);
    g_byte_array_unref(parcel->bytes);
    g_free(parcel);
}

static C266Parcel *pop_parcel(GQueue *queue)
{
    const GList *link = g_queue_pop_head_link(queue);

    return link ? link->data : NULL;
}

void crisp266_encoder_free(Crisp266Encoder *encoder)
{
    if (!encoder)
        return;
    c266_series_free(encoder->series);
    c266_rate_clear(&encoder->stream.rate);
    c266_pool_free(encoder->stream.venue.pool);
    for (C266Parcel *parcel; (parcel = pop_parcel(encoder->waiting.head ? &encoder->waiting : &encoder->spare));)
        free_parcel(parcel);
    g_clear_pointer(&encoder->lent, free_parcel);
    g_clear_pointer(&encoder->parameter_sets, g_byte_array_unref);
    pthread_mutex_destroy(&encoder->lock);
    g_free(encoder);
}

const Crisp266StreamInfo *crisp266_encoder_configure(Crisp266Encoder *encoder, const Crisp266StreamSettings *settings,
                                                     GError **error)
{
    C266Config config;

    if (!c266_config_init(&config, settings, error))
        return NULL;

    C266StreamHeaders *sets = c266_stream_headers_new(&config);

    config.info.min_frame_size = c266_min_frame_size(&config, c266_stream_headers_size(sets));
    g_clear_pointer(&encoder->parameter_sets, g_byte_array_unref);
    encoder->parameter_sets = g_byte_array_ref(sets->units);
    config.info.parameter_sets = sets->units->data;
    config.info.parameter_sets_size = sets->units->len;
    if (encoder->series && c266_series_adopt(encoder->series, &config, sets)) {
        c266_stream_headers_free(sets);
    } else {
        c266_series_free(encoder->series);
        encoder->series = c266_series_new(&encoder->stream, &config, sets);
    }
    return &c266_series_config(encoder->series)->info;
}

static void put_parcel(Crisp266Encoder *encoder, GQueue *queue, C266Parcel *parcel)
{
    pthread_mutex_lock(&encoder->lock);
    g_queue_push_tail_link(queue, &parcel->link);
    pthread_mutex_unlock(&encoder->lock);
}

static C266Parcel *take_parcel(Crisp266Encoder *encoder, const C266Config *config, GError **error)
{
    pthread_mutex_lock(&encoder->lock);
    C266Parcel *parcel = pop_parcel(&encoder->spare);
    pthread_mutex_unlock(&encoder->lock);

    if (!parcel) {
        parcel = g_new0(C266Parcel, 1);
        parcel->link.data = parcel;
        parcel->bytes = g_byte_array_new();
    }
    c266_progress_reset(&parcel->done);
    if (!config->settings.keep_reconstruction || c266_picture_format_equal(&parcel->picture.format, &config->format))
        return parcel;
    c266_picture_clear(&parcel->picture);
    if (c266_picture_init(&parcel->picture, &config->format, error))
        return parcel;
    free_parcel(parcel);
    return NULL;
}

bool crisp266_encoder_send(Crisp266Encoder *encoder, const Crisp266Image *image, const Crisp266FrameSettings *settings,
                           GError **error)
{
    C266FrameRequest request = {.start_time = g_get_monotonic_time()};

    if (!encoder->series)
        return c266_fail(error, CRISP266_ERROR_SETTINGS, "the encoder has not been configured");

    const C266Config *config = c266_series_config(encoder->series);
    if (!c266_frame_settings_read(&request.settings, settings, error) ||
        (image && !c266_check_image(config, image, error)))
        return false;

    request.parcel = take_parcel(encoder, config, error);

    C266FrameJob *frame = request.parcel ? c266_series_prepare(encoder->series, image, &request, error) : NULL;
    if (!frame) {
        g_clear_pointer(&request.parcel, free_parcel);
        return false;
    }
    put_parcel(encoder, &encoder->waiting, request.parcel);
    c266_series_code(encoder->series, frame);
    return true;
}

const Crisp266Packet *crisp266_encoder_receive(Crisp266Encoder *encoder, bool wait)
{
    if (encoder->lent)
        put_parcel(encoder, &encoder->spare, g_steal_pointer(&encoder->lent));

    pthread_mutex_lock(&encoder->lock);
    const C266Parcel *oldest = g_queue_peek_head(&encoder->waiting);
    if (oldest && (wait || c266_progress_get(&oldest->done)))
        encoder->lent = pop_parcel(&encoder->waiting);
    pthread_mutex_unlock(&encoder->lock);

    if (!encoder->lent)
        return NULL;
    c266_pool_wait(encoder->stream.venue.pool, &encoder->lent->done, 1);
    return &encoder->lent->packet;
}

void crisp266_encoder_invalidate(Crisp266Encoder *encoder, int64_t timestamp)
{
    if (encoder->series)
        c266_series_invalidate(encoder->series, timestamp);
}

void crisp266_encoder_get_stats(Crisp266Encoder *encoder, Crisp266Stats *stats)
{
    pthread_mutex_lock(&encoder->lock);
    *stats = encoder->totals;
    pthread_mutex_unlock(&encoder->lock);
}
