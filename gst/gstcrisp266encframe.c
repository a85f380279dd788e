/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266crop.h"
#include "gstcrisp266enc.h"
#include "gstcrisp266encmetas.h"
#include "gstcrisp266encstats.h"

static gboolean is_entry(const Crisp266Packet *packet)
{
    return packet->type == CRISP266_FRAME_IDR || packet->type == CRISP266_FRAME_REFRESH;
}

static const char *keyframe_cause(const Crisp266Packet *packet, GstVideoCodecFrame *frame)
{
    static const char *const causes[] = {
        [CRISP266_KEY_WANTED] = "a force-key-unit event from a receiver",
        [CRISP266_KEY_PERIODIC] = "the keyframe interval",
        [CRISP266_KEY_LOSS] = "invalidate-frames",
    };

    return causes[packet->key_cause] ? causes[packet->key_cause] : gst_video_codec_frame_get_user_data(frame);
}

static void log_frame(GstCrisp266Enc *self, const Crisp266Packet *packet, GstVideoCodecFrame *frame)
{
    if (packet->type == CRISP266_FRAME_IDR)
        GST_INFO_OBJECT(self, "keyframe at %" GST_TIME_FORMAT " because of %s", GST_TIME_ARGS(frame->pts),
                        GST_STR_NULL(keyframe_cause(packet, frame)));
    else if (packet->type == CRISP266_FRAME_REFRESH)
        GST_INFO_OBJECT(self, "gradual refresh from %" GST_TIME_FORMAT, GST_TIME_ARGS(frame->pts));
    if (packet->starved_blocks > 0)
        GST_DEBUG_OBJECT(self, "the cap left no bits for %d blocks at %" GST_TIME_FORMAT, packet->starved_blocks,
                         GST_TIME_ARGS(frame->pts));
    GST_LOG_OBJECT(self, "frame at %" GST_TIME_FORMAT ": %" G_GSIZE_FORMAT " bytes at qp %d%s%s%s",
                   GST_TIME_ARGS(frame->pts), packet->size, packet->qp, packet->settled ? ", settled" : "",
                   packet->hidden ? ", hidden" : "", packet->owes_keyframe ? ", a keyframe waits for the link" : "");
}

static void report_frame(GstCrisp266Enc *self, const Crisp266Packet *packet, GstClockTime pts)
{
    GST_OBJECT_LOCK(self);
    gboolean post = self->settings.post_stats;
    gst_crisp266_stats_add(&self->stats, &packet->stats);
    self->unfinished = !packet->settled;
    self->viewers_wait = packet->hidden || packet->owes_keyframe;
    if (is_entry(packet))
        self->last_entry = pts;
    GST_OBJECT_UNLOCK(self);

    if (post)
        gst_element_post_message(
            GST_ELEMENT(self),
            gst_message_new_element(GST_OBJECT(self), gst_crisp266_stats_describe_frame(packet, pts)));
}

GstFlowReturn gst_crisp266_enc_push_frame(gpointer element)
{
    GstCrisp266Enc *self = element;
    Crisp266Packet packet = *crisp266_encoder_receive(self->encoder, true);
    GstVideoCodecFrame *frame = packet.user_data;

    frame->output_buffer = gst_crisp266_package(&self->parent, self->agreed.stream_format, &packet);
    frame->dts = frame->pts;
    packet.stats.bytes = packet.size = gst_buffer_get_size(frame->output_buffer);
    /* A demuxer seeks to a sync point, and a refresh has no right picture until its cycle ends. */
    if (self->agreed.seekable ? packet.type == CRISP266_FRAME_IDR : is_entry(&packet))
        GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT(frame);
    log_frame(self, &packet, frame);
    report_frame(self, &packet, frame->pts);
    return gst_video_encoder_finish_frame(&self->parent, frame);
}

void gst_crisp266_enc_drain(GstCrisp266Enc *self)
{
    if (!self->pusher)
        return;
    GST_VIDEO_ENCODER_STREAM_UNLOCK(self);
    gst_crisp266_pusher_wait(self->pusher, 0);
    GST_VIDEO_ENCODER_STREAM_LOCK(self);
}

static void warn_of_palette(GstCrisp266Enc *self, const GstCrisp266EncSettings *settings)
{
    gboolean main_10 = self->agreed.stream->profile == CRISP266_PROFILE_MAIN_10;

    if (self->warned_of_palette || settings->palette_mode != CRISP266_PALETTE_FORCE ||
        !(main_10 || settings->disable_tools & CRISP266_TOOL_PALETTE))
        return;
    self->warned_of_palette = TRUE;
    GST_ELEMENT_WARNING(self, LIBRARY, SETTINGS,
                        ("palette-mode=force has no effect: %s",
                         main_10 ? "profile main-10 has no palette mode; main-10-444 has"
                                 : "disable-tools takes palette mode out of profile main-10-444"),
                        (NULL));
}

/* Once for each time that the bitrate goes past the limit. */
static void warn_of_bitrate(GstCrisp266Enc *self, const GstCrisp266EncSettings *settings)
{
    const Crisp266StreamInfo *stream = self->agreed.stream;
    gboolean counts = settings->rate_control == CRISP266_RATE_VBR || settings->rate_control == CRISP266_RATE_CBR;
    gboolean clamped = counts && settings->bitrate > (guint)stream->max_bitrate;

    if (clamped && !self->warned_of_bitrate)
        GST_ELEMENT_WARNING(self, LIBRARY, SETTINGS,
                            ("bitrate=%u is held to the %d kbit/s that level %d.%d allows. Set max-bitrate before the "
                             "stream starts, and let downstream take the level that it needs.",
                             settings->bitrate, stream->max_bitrate, stream->level / 16, stream->level % 16 / 3),
                            (NULL));
    self->warned_of_bitrate = clamped;
}

/* What is left for the library of a cap on the buffer that leaves. */
static int cap_for_library(GstCrisp266Enc *self, int cap)
{
    int least = self->agreed.stream->min_frame_size + self->agreed.overhead;

    if (cap > 0 && cap < least)
        GST_DEBUG_OBJECT(self, "clamping max-frame-size=%d to min-frame-size, %d", cap, least);
    return cap > 0 ? MAX(cap, least) - self->agreed.overhead : 0;
}

static Crisp266FrameSettings settle_frame_settings(GstCrisp266Enc *self, GstVideoCodecFrame *frame,
                                                   GstVideoRectangle area)
{
    GstClockTime stream_time = gst_segment_to_stream_time(&self->parent.input_segment, GST_FORMAT_TIME, frame->pts);

    if (GST_CLOCK_TIME_IS_VALID(stream_time))
        gst_object_sync_values(GST_OBJECT(self), stream_time);
    GstCrisp266EncSettings settings = gst_crisp266_enc_current_settings(self);
    gst_crisp266_apply_frame_meta(&settings, frame->input_buffer, GST_ELEMENT(self));
    gst_crisp266_collect_regions(self->regions, frame->input_buffer, area, settings.roi_qp_offset);
    warn_of_palette(self, &settings);
    warn_of_bitrate(self, &settings);

    Crisp266FrameSettings result = gst_crisp266_enc_frame_settings(&settings);
    result.max_frame_size = cap_for_library(self, result.max_frame_size);
    result.regions = (const Crisp266Region *)self->regions->data;
    result.region_count = (int)self->regions->len;
    result.timestamp = frame->pts <= G_MAXINT64 ? (int64_t)frame->pts : CRISP266_NO_TIMESTAMP;
    result.user_data = frame;
    return result;
}

static void apply_invalidation(GstCrisp266Enc *self)
{
    GST_OBJECT_LOCK(self);
    GstClockTime from = self->invalid_from;
    self->invalid_from = GST_CLOCK_TIME_NONE;
    GST_OBJECT_UNLOCK(self);

    if (from > G_MAXINT64)
        return;
    GST_DEBUG_OBJECT(self, "the receiver has lost the frames from %" GST_TIME_FORMAT, GST_TIME_ARGS(from));
    crisp266_encoder_invalidate(self->encoder, (int64_t)from);
}

/* A cycle of gradual refresh counts frames, so at a low rate it comes too rarely for late viewers. */
static gboolean refresh_is_overdue(GstCrisp266Enc *self, GstClockTime pts)
{
    if (!self->agreed.refreshes || !gst_crisp266_enc_entry_is_due(self, pts))
        return FALSE;
    GST_OBJECT_LOCK(self);
    self->last_entry = pts;
    GST_OBJECT_UNLOCK(self);
    return TRUE;
}

static gboolean request_is_firm(GstCrisp266Enc *self, const GstVideoCodecFrame *frame)
{
    GST_OBJECT_LOCK(self);
    gboolean firm = GST_CLOCK_TIME_IS_VALID(self->firm_until);

    if (self->firm_until <= frame->deadline)
        self->firm_until = GST_CLOCK_TIME_NONE;
    GST_OBJECT_UNLOCK(self);
    return firm;
}

/* Leaves with the frame what would explain a keyframe that the library cannot. */
static void ask_for_keyframe(GstCrisp266Enc *self, GstVideoCodecFrame *frame, Crisp266FrameSettings *settings)
{
    gboolean requested = GST_VIDEO_CODEC_FRAME_IS_FORCE_KEYFRAME(frame), firm = request_is_firm(self, frame);
    const char *cause = NULL;

    settings->wants_keyframe = requested && !firm;
    if (requested && firm)
        cause = "a force-key-unit event";
    else if (self->needs_keyframe)
        cause = "a flush";
    else if (refresh_is_overdue(self, frame->pts))
        cause = "a gradual refresh that is too slow for late viewers";
    settings->keyframe = cause != NULL;
    gst_video_codec_frame_set_user_data(frame, (gpointer)(cause ? cause : self->restart_cause), NULL);
    self->restart_cause = NULL;
    self->needs_keyframe = FALSE;
}

static gboolean send_buffer(GstCrisp266Enc *self, GstBuffer *buffer, GstVideoRectangle area,
                            const Crisp266FrameSettings *settings, GError **error)
{
    const GstVideoInfo *info = &self->input_info;
    const GstVideoMeta *layout = gst_buffer_get_video_meta(buffer);
    gboolean fits_caps = !layout || (layout->format == GST_VIDEO_INFO_FORMAT(info) &&
                                     layout->width >= (guint)info->width && layout->height >= (guint)info->height);
    GstVideoFrame mapped;

    if (!fits_caps || !gst_video_frame_map(&mapped, info, buffer, GST_MAP_READ)) {
        g_set_error(error, CRISP266_ERROR, CRISP266_ERROR_SETTINGS,
                    "a buffer of %" G_GSIZE_FORMAT " bytes cannot be read as %dx%d %s", gst_buffer_get_size(buffer),
                    info->width, info->height, GST_VIDEO_INFO_NAME(info));
        return FALSE;
    }
    Crisp266Image image = gst_crisp266_image_of_area(&mapped, area);
    image.format = self->agreed.input_format;
    gboolean sent = crisp266_encoder_send(self->encoder, &image, settings, error);
    gst_video_frame_unmap(&mapped);
    return sent;
}

/* Other empty buffers do not get this far. */
static gboolean is_repeat(const GstVideoCodecFrame *frame)
{
    return gst_buffer_get_size(frame->input_buffer) == 0;
}

static gboolean send_frame(GstCrisp266Enc *self, GstVideoCodecFrame *frame, GstVideoRectangle area)
{
    g_autoptr(GError) error = NULL;

    if (self->repeater && !gst_crisp266_repeater_is_repeating(self->repeater))
        frame->pts = gst_crisp266_repeater_saw_frame(self->repeater, frame->pts);
    Crisp266FrameSettings settings = settle_frame_settings(self, frame, area);
    apply_invalidation(self);
    ask_for_keyframe(self, frame, &settings);
    if (is_repeat(frame) ? crisp266_encoder_send(self->encoder, NULL, &settings, &error)
                         : send_buffer(self, frame->input_buffer, area, &settings, &error))
        return TRUE;
    GST_ELEMENT_ERROR(self, STREAM, ENCODE, ("Cannot encode a frame: %s", error->message), (NULL));
    return FALSE;
}

/* The samples go back to their pool; the metas stay, for the base class to pass on. */
static void release_samples(GstVideoCodecFrame *frame)
{
    GstBuffer *metas = gst_buffer_new();

    gst_buffer_copy_into(metas, frame->input_buffer, GST_BUFFER_COPY_METADATA | GST_BUFFER_COPY_DEEP, 0, (gsize)-1);
    gst_buffer_unref(frame->input_buffer);
    frame->input_buffer = metas;
}

static GstFlowReturn hand_to_pusher(GstCrisp266Enc *self, GstVideoCodecFrame *frame)
{
    release_samples(frame);
    gst_crisp266_pusher_add_frame(self->pusher);
    gst_crisp266_pusher_wait(self->pusher, self->frame_threads);
    return gst_crisp266_pusher_take_flow(self->pusher);
}

static GstVideoRectangle find_area(GstCrisp266Enc *self, GstVideoCodecFrame *frame)
{
    if (is_repeat(frame))
        return (GstVideoRectangle){0, 0, self->width, self->height};

    GstVideoRectangle area = gst_crisp266_shown_area(frame->input_buffer, &self->input_info);

    self->cropped = gst_crisp266_is_cropped(frame->input_buffer);
    if (self->cropped)
        GST_LOG_OBJECT(self, "cropping to %dx%d at %d,%d", area.w, area.h, area.x, area.y);
    return area;
}

GstFlowReturn gst_crisp266_enc_handle_frame(GstVideoEncoder *encoder, GstVideoCodecFrame *frame)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(encoder);
    GstVideoRectangle area = find_area(self, frame);
    GstFlowReturn flow = GST_FLOW_NOT_NEGOTIATED;
    gboolean sent = FALSE;

    /* An encoder that has been configured anew would have nothing to repeat. */
    if (is_repeat(frame) || gst_crisp266_enc_prepare(self, area.w, area.h)) {
        GST_VIDEO_ENCODER_STREAM_UNLOCK(encoder);
        sent = send_frame(self, frame, area);
        if (sent)
            flow = self->pusher ? hand_to_pusher(self, frame) : gst_crisp266_enc_push_frame(self);
        else
            flow = GST_FLOW_ERROR;
        GST_VIDEO_ENCODER_STREAM_LOCK(encoder);
    }
    if (!sent)
        gst_video_codec_frame_unref(frame);
    return flow;
}
