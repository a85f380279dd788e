/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-crisp266enc
 *
 * Encodes screen content as H.266/VVC, live: one access unit for each frame, in order, as soon as it is coded.
 *
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=60 ! crisp266enc bitrate=2000 ! filesink location=test.266
 * ]|
 */
#include "gstcrisp266elements.h"
#include "gstcrisp266enccaps.h"
#include "gstcrisp266encstats.h"
#include "gstcrisp266repeater.h"
#include "gstcrisp266video.h"

/* For the latency of a source whose frame rate varies. */
#define ASSUMED_FRAME_DURATION (GST_SECOND / 30)

#define GST_TYPE_CRISP266_ENC (gst_crisp266_enc_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266Enc, gst_crisp266_enc, GST, CRISP266_ENC, GstVideoEncoder)

struct _GstCrisp266Enc {
    GstVideoEncoder parent;

    /* Under the object lock. */
    GstCrisp266EncSettings settings;
    Crisp266Stats stats;
    int min_frame_size;
    GstClockTime invalid_from;
    gboolean downstream_changed;

    /* The streaming thread's. */
    Crisp266Encoder *encoder;
    guint frame_threads;
    GstCaps *input_caps;
    GstVideoInfo input_info;
    GArray *regions;
    gboolean needs_keyframe;
    GstCrisp266Repeater *repeater; /* NULL without min-framerate */

    /* With frame threads, a thread of its own pushes each frame as it finishes. */
    GThreadPool *output_thread;
    GMutex output_lock;
    GCond frame_pushed;
    guint frames_in_flight;
    GstFlowReturn output_flow; /* a failure stays until upstream has been told */
};

G_DEFINE_TYPE(GstCrisp266Enc, gst_crisp266_enc, GST_TYPE_VIDEO_ENCODER)
GST_ELEMENT_REGISTER_DEFINE(crisp266enc, "crisp266enc", GST_RANK_PRIMARY, GST_TYPE_CRISP266_ENC)

#define PARENT_CLASS GST_VIDEO_ENCODER_CLASS(gst_crisp266_enc_parent_class)

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS(GST_CRISP266_RAW_CAPS("BGRx, RGBx, xRGB, xBGR, BGRA, RGBA, ARGB, ABGR, RGB, BGR, GBR, Y444, Y42B, "
                                          "YUY2, I420, YV12, NV12, GRAY8, " GST_CRISP266_DEEP_FORMATS)));

#define OUTPUT_FIELDS GST_CRISP266_ACCESS_UNIT_FIELDS ", profile = (string) { main-10-444, main-444-10, main-10 }"

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS(GST_CRISP266_STANDARD_TYPE OUTPUT_FIELDS "; " GST_CRISP266_EXTENDED_TYPE OUTPUT_FIELDS));

static GstCrisp266EncSettings current_settings(GstCrisp266Enc *self)
{
    GST_OBJECT_LOCK(self);
    GstCrisp266EncSettings settings = self->settings;
    GST_OBJECT_UNLOCK(self);
    return settings;
}

static void report_frame(GstCrisp266Enc *self, const Crisp266Packet *packet, GstClockTime pts)
{
    GST_OBJECT_LOCK(self);
    gboolean post = self->settings.post_stats;
    gst_crisp266_stats_add(&self->stats, &packet->stats);
    GST_OBJECT_UNLOCK(self);

    if (post)
        gst_element_post_message(
            GST_ELEMENT(self),
            gst_message_new_element(GST_OBJECT(self), gst_crisp266_stats_describe_frame(packet, pts)));
}

/* Waits for the oldest frame in flight. */
static GstFlowReturn push_next_frame(GstCrisp266Enc *self)
{
    const Crisp266Packet *packet = crisp266_encoder_receive(self->encoder, true);
    GstVideoCodecFrame *frame = packet->user_data;

    frame->output_buffer = gst_video_encoder_allocate_output_buffer(&self->parent, packet->size);
    gst_buffer_fill(frame->output_buffer, 0, packet->data, packet->size);
    frame->dts = frame->pts;
    if (packet->type == CRISP266_FRAME_IDR || packet->type == CRISP266_FRAME_REFRESH)
        GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT(frame);
    report_frame(self, packet, frame->pts);
    return gst_video_encoder_finish_frame(&self->parent, frame);
}

/* Runs once for each frame, whatever became of the one before, so that waiting for it always ends. */
static void push_in_output_thread(gpointer element, G_GNUC_UNUSED gpointer data)
{
    GstCrisp266Enc *self = element;
    GstFlowReturn flow = push_next_frame(self);

    g_mutex_lock(&self->output_lock);
    if (flow != GST_FLOW_OK)
        self->output_flow = flow;
    self->frames_in_flight--;
    g_cond_signal(&self->frame_pushed);
    g_mutex_unlock(&self->output_lock);
}

/* The output thread needs the base class's stream lock, so the caller must not hold it. */
static GstFlowReturn wait_for_output(GstCrisp266Enc *self, guint most_in_flight)
{
    g_mutex_lock(&self->output_lock);
    while (self->frames_in_flight > most_in_flight)
        g_cond_wait(&self->frame_pushed, &self->output_lock);
    GstFlowReturn flow = self->output_flow;
    self->output_flow = GST_FLOW_OK;
    g_mutex_unlock(&self->output_lock);
    return flow;
}

static GstFlowReturn drain(GstVideoEncoder *encoder)
{
    GST_VIDEO_ENCODER_STREAM_UNLOCK(encoder);
    GstFlowReturn flow = wait_for_output(GST_CRISP266_ENC(encoder), 0);
    GST_VIDEO_ENCODER_STREAM_LOCK(encoder);
    return flow;
}

static void open_encoder(GstCrisp266Enc *self, const GstCrisp266EncSettings *settings)
{
    self->frame_threads = settings->frame_threads;
    self->encoder = crisp266_encoder_new((int)settings->threads, (int)settings->frame_threads);
    if (settings->frame_threads > 1)
        self->output_thread = g_thread_pool_new(push_in_output_thread, NULL, 1, TRUE, NULL);
    if (settings->min_framerate > 0)
        self->repeater = gst_crisp266_repeater_new(GST_VIDEO_ENCODER_SINK_PAD(self), settings->min_framerate);
}

static void announce_output(GstCrisp266Enc *self, const Crisp266StreamInfo *stream, GstCaps *caps)
{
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

/* Frames in flight leave first, under the caps that they were coded for. */
static gboolean configure(GstCrisp266Enc *self, GstCaps *input)
{
    GstCrisp266EncSettings settings = current_settings(self);
    g_autoptr(GstCaps) downstream = gst_pad_peer_query_caps(GST_VIDEO_ENCODER_SRC_PAD(self), NULL);
    g_autoptr(GError) error = NULL;
    GstCaps *output;

    self->output_flow = drain(&self->parent);
    if (!self->encoder)
        open_encoder(self, &settings);
    const Crisp266StreamInfo *stream =
        gst_crisp266_enc_negotiate(self->encoder, &settings, input, downstream, &output, &error);
    if (!stream) {
        GST_ELEMENT_ERROR(self, CORE, NEGOTIATION, ("Cannot encode: %s", error->message),
                          ("input is %" GST_PTR_FORMAT "; downstream accepts %" GST_PTR_FORMAT, input, downstream));
        return FALSE;
    }
    gst_caps_replace(&self->input_caps, input);
    gst_video_info_from_caps(&self->input_info, input);
    GST_OBJECT_LOCK(self);
    self->min_frame_size = stream->min_frame_size;
    GST_OBJECT_UNLOCK(self);
    announce_output(self, stream, output);
    return TRUE;
}

static gboolean set_format(GstVideoEncoder *encoder, GstVideoCodecState *state)
{
    return configure(GST_CRISP266_ENC(encoder), state->caps);
}

/* Most requests to reconfigure, such as a window's on being resized, leave our caps acceptable. */
static gboolean follow_downstream(GstCrisp266Enc *self)
{
    GST_OBJECT_LOCK(self);
    gboolean changed = self->downstream_changed;
    self->downstream_changed = FALSE;
    GST_OBJECT_UNLOCK(self);
    if (!changed)
        return TRUE;

    g_autoptr(GstCaps) current = gst_pad_get_current_caps(GST_VIDEO_ENCODER_SRC_PAD(self));
    g_autoptr(GstCaps) downstream = gst_pad_peer_query_caps(GST_VIDEO_ENCODER_SRC_PAD(self), NULL);
    return (current && gst_caps_can_intersect(current, downstream)) || configure(self, self->input_caps);
}

static Crisp266FrameSettings settle_frame_settings(GstCrisp266Enc *self, GstVideoCodecFrame *frame)
{
    GstClockTime stream_time = gst_segment_to_stream_time(&self->parent.input_segment, GST_FORMAT_TIME, frame->pts);

    if (GST_CLOCK_TIME_IS_VALID(stream_time))
        gst_object_sync_values(GST_OBJECT(self), stream_time);
    GstCrisp266EncSettings settings = current_settings(self);
    gst_crisp266_enc_settings_override(&settings, frame->input_buffer, GST_ELEMENT(self));

    Crisp266FrameSettings result = gst_crisp266_enc_frame_settings(&settings, frame->input_buffer, self->regions);
    result.timestamp = frame->pts <= G_MAXINT64 ? (int64_t)frame->pts : CRISP266_NO_TIMESTAMP;
    result.user_data = frame;
    result.keyframe = self->needs_keyframe || GST_VIDEO_CODEC_FRAME_IS_FORCE_KEYFRAME(frame);
    self->needs_keyframe = FALSE;
    return result;
}

static void apply_invalidation(GstCrisp266Enc *self)
{
    GST_OBJECT_LOCK(self);
    GstClockTime from = self->invalid_from;
    self->invalid_from = GST_CLOCK_TIME_NONE;
    GST_OBJECT_UNLOCK(self);

    if (from <= G_MAXINT64)
        crisp266_encoder_invalidate(self->encoder, (int64_t)from);
}

static gboolean send_buffer(GstCrisp266Enc *self, GstBuffer *buffer, const Crisp266FrameSettings *settings,
                            GError **error)
{
    GstVideoFrame mapped;

    if (!gst_video_frame_map(&mapped, &self->input_info, buffer, GST_MAP_READ)) {
        g_set_error(error, CRISP266_ERROR, CRISP266_ERROR_SETTINGS,
                    "a buffer of %" G_GSIZE_FORMAT " bytes cannot be read as %dx%d %s", gst_buffer_get_size(buffer),
                    self->input_info.width, self->input_info.height, GST_VIDEO_INFO_NAME(&self->input_info));
        return FALSE;
    }
    Crisp266Image image = gst_crisp266_image_from_frame(&mapped);
    image.width = self->input_info.width; /* a video meta may describe a larger picture */
    image.height = self->input_info.height;
    gboolean sent = crisp266_encoder_send(self->encoder, &image, settings, error);
    gst_video_frame_unmap(&mapped);
    return sent;
}

static gboolean send_frame(GstCrisp266Enc *self, GstVideoCodecFrame *frame)
{
    gboolean repeat = self->repeater && gst_crisp266_repeater_is_repeating(self->repeater);
    g_autoptr(GError) error = NULL;

    if (self->repeater && !repeat)
        frame->pts = gst_crisp266_repeater_saw_frame(self->repeater, frame->pts);
    Crisp266FrameSettings settings = settle_frame_settings(self, frame);
    apply_invalidation(self);
    if (repeat ? crisp266_encoder_send(self->encoder, NULL, &settings, &error)
               : send_buffer(self, frame->input_buffer, &settings, &error))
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

static GstFlowReturn hand_to_output_thread(GstCrisp266Enc *self, GstVideoCodecFrame *frame)
{
    release_samples(frame);
    g_mutex_lock(&self->output_lock);
    self->frames_in_flight++;
    g_mutex_unlock(&self->output_lock);
    g_thread_pool_push(self->output_thread, self, NULL);
    return wait_for_output(self, self->frame_threads);
}

static GstFlowReturn handle_frame(GstVideoEncoder *encoder, GstVideoCodecFrame *frame)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(encoder);
    GstFlowReturn flow = GST_FLOW_NOT_NEGOTIATED;
    gboolean sent = FALSE;

    if (follow_downstream(self)) {
        GST_VIDEO_ENCODER_STREAM_UNLOCK(encoder);
        sent = send_frame(self, frame);
        if (sent)
            flow = self->output_thread ? hand_to_output_thread(self, frame) : push_next_frame(self);
        else
            flow = GST_FLOW_ERROR;
        GST_VIDEO_ENCODER_STREAM_LOCK(encoder);
    }
    if (!sent)
        gst_video_codec_frame_unref(frame);
    return flow;
}

static gboolean flush(GstVideoEncoder *encoder)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(encoder);

    drain(encoder);
    self->needs_keyframe = TRUE;
    return TRUE;
}

static gboolean start(GstVideoEncoder *encoder)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(encoder);
    g_autoptr(GstTagList) tags = gst_tag_list_new(GST_TAG_ENCODER, "crisp266", NULL);

    GST_OBJECT_LOCK(self);
    self->stats = (Crisp266Stats){0};
    self->invalid_from = GST_CLOCK_TIME_NONE;
    GST_OBJECT_UNLOCK(self);
    self->output_flow = GST_FLOW_OK;
    gst_video_encoder_merge_tags(encoder, tags, GST_TAG_MERGE_REPLACE);
    return TRUE;
}

static gboolean stop(GstVideoEncoder *encoder)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(encoder);

    g_clear_pointer(&self->repeater, gst_crisp266_repeater_free);
    if (self->output_thread)
        g_thread_pool_free(g_steal_pointer(&self->output_thread), FALSE, TRUE);
    g_clear_pointer(&self->encoder, crisp266_encoder_free);
    gst_clear_caps(&self->input_caps);
    return TRUE;
}

/* The base class passes over new caps that differ only in their HDR metadata. */
static gboolean handle_caps_event(GstCrisp266Enc *self, GstEvent *event)
{
    GstCaps *caps;

    gst_event_parse_caps(event, &caps);
    gboolean accepted = PARENT_CLASS->sink_event(&self->parent, gst_event_ref(event));
    GST_VIDEO_ENCODER_STREAM_LOCK(self);
    if (accepted && !gst_caps_is_equal(caps, self->input_caps))
        accepted = configure(self, caps);
    GST_VIDEO_ENCODER_STREAM_UNLOCK(self);
    gst_event_unref(event);
    return accepted;
}

static gboolean sink_event(GstVideoEncoder *encoder, GstEvent *event)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(encoder);
    GstEventType type = GST_EVENT_TYPE(event);

    if (self->repeater &&
        (type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT || type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_EOS))
        gst_crisp266_repeater_forget(self->repeater);
    return type == GST_EVENT_CAPS ? handle_caps_event(self, event) : PARENT_CLASS->sink_event(encoder, event);
}

static gboolean src_event(GstVideoEncoder *encoder, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_RECONFIGURE) {
        GST_OBJECT_LOCK(encoder);
        GST_CRISP266_ENC(encoder)->downstream_changed = TRUE;
        GST_OBJECT_UNLOCK(encoder);
    }
    return PARENT_CLASS->src_event(encoder, event);
}

/* If downstream can take nothing of ours, input is let in all the same, so that configure() can say why it fails. */
static GstCaps *get_sink_caps(GstVideoEncoder *encoder, GstCaps *filter)
{
    g_autoptr(GstCaps) allowed = gst_pad_get_allowed_caps(GST_VIDEO_ENCODER_SRC_PAD(encoder));
    g_autoptr(GstCaps) all = gst_pad_get_pad_template_caps(GST_VIDEO_ENCODER_SINK_PAD(encoder));

    if (!allowed || !gst_caps_is_empty(allowed))
        return gst_video_encoder_proxy_getcaps(encoder, NULL, filter);
    return filter ? gst_caps_intersect_full(filter, all, GST_CAPS_INTERSECT_FIRST) : gst_caps_ref(all);
}

static gboolean propose_allocation(GstVideoEncoder *encoder, GstQuery *query)
{
    gst_query_add_allocation_meta(query, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE, NULL);
    return PARENT_CLASS->propose_allocation(encoder, query);
}

/* The frame meta is spent here; passed on, it would steer any later encoder too. */
static gboolean transform_meta(GstVideoEncoder *encoder, GstVideoCodecFrame *frame, GstMeta *meta)
{
    return meta->info != gst_meta_get_info(GST_CRISP266_FRAME_META_NAME) &&
           PARENT_CLASS->transform_meta(encoder, frame, meta);
}

static void invalidate_frames(GstCrisp266Enc *self, guint64 timestamp)
{
    GST_OBJECT_LOCK(self);
    self->invalid_from = MIN(self->invalid_from, timestamp);
    GST_OBJECT_UNLOCK(self);
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value, GParamSpec *spec)
{
    GST_OBJECT_LOCK(object);
    gst_crisp266_enc_settings_set(&GST_CRISP266_ENC(object)->settings, spec, value);
    GST_OBJECT_UNLOCK(object);
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value, GParamSpec *spec)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(object);

    GST_OBJECT_LOCK(self);
    if (spec->flags & G_PARAM_WRITABLE)
        gst_crisp266_enc_settings_get(&self->settings, spec, value);
    else
        g_value_take_boxed(value, gst_crisp266_stats_describe_total(&self->stats, self->min_frame_size));
    GST_OBJECT_UNLOCK(self);
}

static void finalize(GObject *object)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(object);

    g_array_unref(self->regions);
    g_cond_clear(&self->frame_pushed);
    g_mutex_clear(&self->output_lock);
    G_OBJECT_CLASS(gst_crisp266_enc_parent_class)->finalize(object);
}

static void gst_crisp266_enc_init(GstCrisp266Enc *self)
{
    gst_crisp266_enc_settings_init(&self->settings, G_OBJECT_GET_CLASS(self));
    self->regions = g_array_new(FALSE, FALSE, sizeof(Crisp266Region));
    g_mutex_init(&self->output_lock);
    g_cond_init(&self->frame_pushed);
}

static void gst_crisp266_enc_class_init(GstCrisp266EncClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GstVideoEncoderClass *encoder_class = GST_VIDEO_ENCODER_CLASS(klass);

    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    g_object_class_install_property(
        object_class, gst_crisp266_enc_settings_install(object_class),
        g_param_spec_boxed("stats", "Statistics",
                           "Totals since the start: frames, bytes, encode time in nanoseconds, "
                           "and the area of each coding tool in luma samples",
                           GST_TYPE_STRUCTURE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));

    /* Says that the receiver has lost the frames from this buffer timestamp on. */
    g_signal_new_class_handler("invalidate-frames", G_TYPE_FROM_CLASS(klass), G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION,
                               G_CALLBACK(invalidate_frames), NULL, NULL, NULL, G_TYPE_NONE, 1, G_TYPE_UINT64);

    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &src_template);
    gst_element_class_set_static_metadata(element_class, "crisp266 H.266 encoder", "Codec/Encoder/Video",
                                          "Encodes screen content as H.266/VVC, live", GST_CRISP266_AUTHOR);

    encoder_class->start = start;
    encoder_class->stop = stop;
    encoder_class->set_format = set_format;
    encoder_class->handle_frame = handle_frame;
    encoder_class->finish = drain;
    encoder_class->flush = flush;
    encoder_class->sink_event = sink_event;
    encoder_class->src_event = src_event;
    encoder_class->getcaps = get_sink_caps;
    encoder_class->propose_allocation = propose_allocation;
    encoder_class->transform_meta = transform_meta;
}
