/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The public functions, and the queue of packets between the threads that send and receive. */
#include <pthread.h>

#include "encoder/stream/sequence.h"

struct Crisp266Encoder {
    C266Stream stream; /* first, so that a task's owner leads here */
    C266Sequence *sequence;

    pthread_mutex_t lock; /* for all that follows */
    GQueue waiting, spare;
    C266Parcel *lent;
    Crisp266Stats totals;
};

static void deliver(C266Task *task)
{
    Crisp266Encoder *encoder = task->owner;
    const Crisp266Stats *stats = &task->parcel->packet.stats;
    Crisp266Stats *totals = &encoder->totals;
    C266Pool *pool = task->pool;

    pthread_mutex_lock(&encoder->lock);
    totals->frames += stats->frames;
    totals->keyframes += stats->keyframes;
    totals->bytes += stats->bytes;
    totals->encode_time += stats->encode_time;
    for (int i = 0; i < CRISP266_AREA_COUNT; i++)
        totals->area[i] += stats->area[i];
    pthread_mutex_unlock(&encoder->lock);
    c266_pool_advance(pool, &task->parcel->done, 1);
    c266_pool_advance(pool, &task->done, 1);
}

Crisp266Encoder *crisp266_encoder_new(int threads, int frame_threads)
{
    Crisp266Encoder *encoder = g_new0(Crisp266Encoder, 1);
    C266Stream *stream = &encoder->stream;

    stream->frame_threads = c266_clip(frame_threads, 1, CRISP266_MAX_FRAME_THREADS);
    /* With one frame at a time the caller waits anyway, so it may as well work. */
    stream->pool = c266_pool_new(threads, stream->frame_threads == 1);
    stream->cpu = c266_cpu_detect();
    stream->deliver = deliver;
    c266_rate_init(&stream->rate, stream->frame_threads);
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
    c266_sequence_free(encoder->sequence);
    c266_pool_free(encoder->stream.pool);
    for (C266Parcel *parcel; (parcel = pop_parcel(encoder->waiting.head ? &encoder->waiting : &encoder->spare));)
        free_parcel(parcel);
    g_clear_pointer(&encoder->lent, free_parcel);
    pthread_mutex_destroy(&encoder->lock);
    g_free(encoder);
}

const Crisp266StreamInfo *crisp266_encoder_configure(Crisp266Encoder *encoder, const Crisp266StreamSettings *settings,
                                                     GError **error)
{
    C266Config config;

    if (!c266_config_init(&config, settings, error))
        return NULL;

    C266ParameterSets *sets = c266_parameter_sets_new(&config);

    config.info.min_frame_size = c266_min_frame_size(&config, sets);
    if (encoder->sequence && c266_sequence_adopt(encoder->sequence, &config, sets)) {
        c266_parameter_sets_free(sets);
    } else {
        c266_sequence_free(encoder->sequence);
        encoder->sequence = c266_sequence_new(&encoder->stream, &config, sets);
    }
    return &c266_sequence_config(encoder->sequence)->info;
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
    Crisp266FrameSettings own;

    if (!encoder->sequence)
        return c266_fail(error, CRISP266_ERROR_SETTINGS, "the encoder has not been configured");

    const C266Config *config = c266_sequence_config(encoder->sequence);
    if (!c266_frame_settings_read(&own, settings, error) || (image && !c266_check_image(config, image, error)))
        return false;

    C266Parcel *parcel = take_parcel(encoder, config, error);
    C266Task *task = parcel ? c266_sequence_prepare(encoder->sequence, image, &own, error) : NULL;
    if (!task) {
        g_clear_pointer(&parcel, free_parcel);
        return false;
    }
    task->parcel = parcel;
    put_parcel(encoder, &encoder->waiting, parcel);
    c266_sequence_code(encoder->sequence, task);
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
    c266_pool_wait(encoder->stream.pool, &encoder->lent->done, 1);
    return &encoder->lent->packet;
}

void crisp266_encoder_invalidate(Crisp266Encoder *encoder, int64_t timestamp)
{
    if (encoder->sequence)
        c266_sequence_invalidate(encoder->sequence, timestamp);
}

void crisp266_encoder_get_stats(Crisp266Encoder *encoder, Crisp266Stats *stats)
{
    pthread_mutex_lock(&encoder->lock);
    *stats = encoder->totals;
    pthread_mutex_unlock(&encoder->lock);
}
