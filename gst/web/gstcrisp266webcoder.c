/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266webcoder.h"

struct GstCrisp266WebCoder {
    GThreadPool *thread;
    GAsyncQueue *results;
    GSource *wake;
    int threads;

    /* The coding thread's, from an order until its result. */
    Crisp266Encoder *encoder;
    Crisp266StreamSettings stream;
    GstCrisp266WebOrder order;
    GstCrisp266WebResult result;
};

static gboolean is_configured_for(const Crisp266StreamSettings *stream, const GstCrisp266WebPicture *picture)
{
    const Crisp266Colour *ours = &stream->colour, *its = &picture->colour;

    /* Of the colour, only what the page shows counts. */
    return stream->format == picture->image.format && stream->width == picture->image.width &&
           stream->height == picture->image.height && ours->matrix == its->matrix &&
           ours->full_range == its->full_range && ours->aspect_width == its->aspect_width &&
           ours->aspect_height == its->aspect_height;
}

static gboolean follow_picture(GstCrisp266WebCoder *coder, const GstCrisp266WebPicture *picture)
{
    if (!picture || is_configured_for(&coder->stream, picture))
        return TRUE;
    coder->stream.format = picture->image.format;
    coder->stream.width = picture->image.width;
    coder->stream.height = picture->image.height;
    coder->stream.colour = picture->colour;

    const Crisp266StreamInfo *info = crisp266_encoder_configure(coder->encoder, &coder->stream, &coder->result.error);
    if (info)
        coder->result.min_frame_size = info->min_frame_size;
    return info != NULL;
}

static void encode(gpointer data, G_GNUC_UNUSED gpointer unused)
{
    GstCrisp266WebCoder *coder = data;
    const GstCrisp266WebPicture *picture = coder->order.picture;

    if (!coder->encoder)
        coder->encoder = crisp266_encoder_new(coder->threads, 1);
    g_clear_error(&coder->result.error);
    coder->result.packet = NULL;
    if (follow_picture(coder, picture) && crisp266_encoder_send(coder->encoder, picture ? &picture->image : NULL,
                                                                &coder->order.settings, &coder->result.error))
        coder->result.packet = crisp266_encoder_receive(coder->encoder, true);
    g_clear_pointer(&coder->order.picture, gst_crisp266_web_picture_unref);
    g_async_queue_push(coder->results, &coder->result);
    g_source_set_ready_time(coder->wake, 0);
}

GstCrisp266WebCoder *gst_crisp266_web_coder_new(const Crisp266StreamSettings *stream, int threads, GSource *wake)
{
    GstCrisp266WebCoder *coder = g_new(GstCrisp266WebCoder, 1);

    *coder = (GstCrisp266WebCoder){
        .thread = g_thread_pool_new(encode, NULL, 1, TRUE, NULL),
        .results = g_async_queue_new(),
        .wake = g_source_ref(wake),
        .threads = threads,
        .stream = *stream,
    };
    return coder;
}

void gst_crisp266_web_coder_free(GstCrisp266WebCoder *coder)
{
    g_thread_pool_free(coder->thread, FALSE, TRUE);
    crisp266_encoder_free(coder->encoder);
    g_clear_error(&coder->result.error);
    g_async_queue_unref(coder->results);
    g_source_unref(coder->wake);
    g_free(coder);
}

void gst_crisp266_web_coder_start(GstCrisp266WebCoder *coder, GstCrisp266WebOrder order)
{
    coder->order = order;
    if (order.picture)
        g_atomic_rc_box_acquire(order.picture);
    g_thread_pool_push(coder->thread, coder, NULL);
}

const GstCrisp266WebResult *gst_crisp266_web_coder_take_result(GstCrisp266WebCoder *coder)
{
    return g_async_queue_try_pop(coder->results);
}
