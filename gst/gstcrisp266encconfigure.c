/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266enc.h"

#include "gstcrisp266encx264.h"
#include "gstcrisp266video.h"

/* For the latency of a source whose frame rate varies. */
#define ASSUMED_FRAME_DURATION (GST_SECOND / 30)

static void open_encoder(GstCrisp266Enc *self, const GstCrisp266EncSettings *settings)
{
    GST_INFO_OBJECT(self, "starting with %s kernels and %u frame threads", crisp266_cpu_tier(),
                    settings->frame_threads);
    self->frame_threads = settings->frame_threads;
    self->encoder = crisp266_encoder_new((int)settings->threads, (int)settings->frame_threads);
    if (settings->frame_threads > 1)
        self->pusher = gst_crisp266_pusher_new(gst_crisp266_enc_push_frame, self);
}

static void announce_output(GstCrisp266Enc *self, GstCaps *caps)
{
    const Crisp266StreamInfo *stream = self->agreed.stream;
    const GstVideoInfo *input = &self->input_info;
    GstVideoCodecState *state = gst_video_encoder_set_output_state(&self->parent, caps, NULL);
    GstClockTime frame_duration =
        input->fps_n ? gst_util_uint64_scale_int_ceil(GST_SECOND, input->fps_d, input->fps_n) : ASSUMED_FRAME_DURATION;
    GstClockTime latency = (self->frame_threads - 1) * frame_duration;

    state->info.width = stream->width;
    state->info.height = stream->height;
    state->info.flags = input->flags & GST_VIDEO_FLAG_VARIABLE_FPS;
    state->info.fps_n = input->fps_n;
    state->info.fps_d = input->fps_d;
    state->info.par_n = input->par_n;
    state->info.par_d = input->par_d;
    state->info.colorimetry = input->colorimetry;
    gst_crisp266_colour_apply(&stream->colour, &state->info);
    gst_video_codec_state_unref(state);
    gst_video_encoder_set_latency(&self->parent, latency, latency);
}

static void log_outcome(GstCrisp266Enc *self, const GstCrisp266EncSettings *settings, G_GNUC_UNUSED const GstCaps *caps)
{
    const Crisp266StreamInfo *stream = self->agreed.stream;
    g_autoptr(GstStructure) values = gst_crisp266_enc_settings_describe(settings, G_OBJECT_GET_CLASS(self));

    GST_INFO_OBJECT(self, "%" GST_PTR_FORMAT, values);
    GST_INFO_OBJECT(self, "coding %dx%d %s as %s in %d slices, into %" GST_PTR_FORMAT, self->width, self->height,
                    GST_VIDEO_INFO_NAME(&self->input_info),
                    gst_video_format_to_string(gst_crisp266_format_to_video(stream->format)), stream->slices, caps);
    if (stream->width != self->width || stream->height != self->height)
        GST_INFO_OBJECT(self, "rounding the size up to %dx%d for subsampled chroma", stream->width, stream->height);
    if (settings->slices > (guint)stream->slices)
        GST_INFO_OBJECT(self, "clamping slices=%u to %d, one for each 64 rows", settings->slices, stream->slices);
}

/* Frames in flight leave first, under the caps that they were coded for. */
static gboolean configure(GstCrisp266Enc *self, GstCaps *input, int width, int height, const char *cause)
{
    GstCrisp266EncSettings settings = gst_crisp266_enc_current_settings(self);
    g_autoptr(GstCaps) downstream = gst_pad_peer_query_caps(GST_VIDEO_ENCODER_SRC_PAD(self), NULL);
    GstCrisp266Request request = {&self->parent, &settings, input, downstream, width, height};
    g_autoptr(GError) error = NULL;
    GstCaps *output = NULL;

    GST_DEBUG_OBJECT(self, "negotiating for %s: input is %" GST_PTR_FORMAT "; downstream accepts %" GST_PTR_FORMAT,
                     cause, input, downstream);
    gst_crisp266_enc_drain(self);
    if (gst_crisp266_x264_apply(&settings, &error)) {
        if (!self->encoder)
            open_encoder(self, &settings);
        output = gst_crisp266_enc_negotiate(self->encoder, &request, &self->agreed, &error);
    }
    if (!output) {
        GST_ELEMENT_ERROR(self, CORE, NEGOTIATION, ("Cannot encode: %s", error->message),
                          ("input is %" GST_PTR_FORMAT "; downstream accepts %" GST_PTR_FORMAT, input, downstream));
        return FALSE;
    }
    gst_caps_replace(&self->input_caps, input);
    gst_video_info_from_caps(&self->input_info, input);
    self->width = width;
    self->height = height;
    if (!self->restart_cause)
        self->restart_cause = cause;
    GST_OBJECT_LOCK(self);
    self->min_frame_size = self->agreed.stream->min_frame_size + self->agreed.overhead;
    GST_OBJECT_UNLOCK(self);
    log_outcome(self, &settings, output);
    announce_output(self, output);
    return TRUE;
}

/* A crop is likely to outlast the caps, and then new ones need cost no keyframe. */
gboolean gst_crisp266_enc_set_caps(GstCrisp266Enc *self, GstCaps *input)
{
    GstVideoInfo info;

    return gst_video_info_from_caps(&info, input) && configure(self, input, self->cropped ? self->width : info.width,
                                                               self->cropped ? self->height : info.height, "new caps");
}

/* Most requests to reconfigure, such as a window's on being resized, leave our caps acceptable. */
static gboolean downstream_wants_other_caps(GstCrisp266Enc *self)
{
    GST_OBJECT_LOCK(self);
    gboolean changed = self->downstream_changed;
    self->downstream_changed = FALSE;
    GST_OBJECT_UNLOCK(self);
    if (!changed)
        return FALSE;

    g_autoptr(GstCaps) current = gst_pad_get_current_caps(GST_VIDEO_ENCODER_SRC_PAD(self));
    g_autoptr(GstCaps) downstream = gst_pad_peer_query_caps(GST_VIDEO_ENCODER_SRC_PAD(self), NULL);
    return !current || !gst_caps_can_intersect(current, downstream);
}

gboolean gst_crisp266_enc_prepare(GstCrisp266Enc *self, int width, int height)
{
    gboolean resized = width != self->width || height != self->height;

    if (!downstream_wants_other_caps(self) && !resized)
        return TRUE;
    return configure(self, self->input_caps, width, height, resized ? "a new crop" : "a change downstream");
}
