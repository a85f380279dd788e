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
#include "gstcrisp266enc.h"

#include "gstcrisp266elements.h"
#include "gstcrisp266encmetas.h"
#include "gstcrisp266encstats.h"
#include "gstcrisp266video.h"

GST_DEBUG_CATEGORY(gst_crisp266_enc_debug);

G_DEFINE_TYPE(GstCrisp266Enc, gst_crisp266_enc, GST_TYPE_VIDEO_ENCODER)
GST_ELEMENT_REGISTER_DEFINE(crisp266enc, "crisp266enc", GST_RANK_PRIMARY, GST_TYPE_CRISP266_ENC)

#define PARENT_CLASS GST_VIDEO_ENCODER_CLASS(gst_crisp266_enc_parent_class)

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS(GST_CRISP266_RAW_CAPS("BGRx, RGBx, xRGB, xBGR, BGRA, RGBA, ARGB, ABGR, RGB, BGR, GBR, Y444, Y42B, "
                                          "YUY2, I420, YV12, NV12, GRAY8, " GST_CRISP266_DEEP_FORMATS
                                          ", BGR10A2_LE, r210, RGB16, RGB15")));

#define PROFILES ", profile = (string) { main-10-444, main-444-10, main-10 }"
#define STANDARD_CAPS          \
    GST_CRISP266_STANDARD_TYPE \
    ", stream-format = (string) { byte-stream, vvi1, vvc1 }, alignment = (string) au" PROFILES
#define EXTENDED_CAPS GST_CRISP266_EXTENDED_TYPE GST_CRISP266_ACCESS_UNIT_FIELDS PROFILES

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(STANDARD_CAPS "; " EXTENDED_CAPS));

GstCrisp266EncSettings gst_crisp266_enc_current_settings(GstCrisp266Enc *self)
{
    GST_OBJECT_LOCK(self);
    GstCrisp266EncSettings settings = self->settings;
    GST_OBJECT_UNLOCK(self);
    return settings;
}

static gboolean set_format(GstVideoEncoder *encoder, GstVideoCodecState *state)
{
    return gst_crisp266_enc_set_caps(GST_CRISP266_ENC(encoder), state->caps);
}

static GstFlowReturn finish(GstVideoEncoder *encoder)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(encoder);

    gst_crisp266_enc_drain(self);
    return self->pusher ? gst_crisp266_pusher_take_flow(self->pusher) : GST_FLOW_OK;
}

static gboolean flush(GstVideoEncoder *encoder)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(encoder);

    finish(encoder);
    gst_crisp266_qos_reset(&self->qos, encoder);
    GST_OBJECT_LOCK(self);
    self->firm_until = GST_CLOCK_TIME_NONE;
    GST_OBJECT_UNLOCK(self);
    self->needs_keyframe = TRUE;
    return TRUE;
}

static gboolean start(GstVideoEncoder *encoder)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(encoder);
    g_autoptr(GstTagList) tags = gst_tag_list_new(GST_TAG_ENCODER, "crisp266", NULL);

    GST_OBJECT_LOCK(self);
    self->stats = (Crisp266Stats){0};
    self->invalid_from = self->last_entry = self->firm_until = GST_CLOCK_TIME_NONE;
    self->latency_changed = TRUE;
    self->keyframe_requested = self->viewers_wait = FALSE;
    GST_OBJECT_UNLOCK(self);
    gst_crisp266_qos_reset(&self->qos, encoder);
    self->cropped = self->serving_entry = self->warned_of_palette = self->warned_of_bitrate = FALSE;
    self->restart_cause = "the start of the stream";
    gst_video_encoder_merge_tags(encoder, tags, GST_TAG_MERGE_REPLACE);
    return TRUE;
}

static gboolean stop(GstVideoEncoder *encoder)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(encoder);

    g_clear_pointer(&self->repeater, gst_crisp266_repeater_free);
    g_clear_pointer(&self->pusher, gst_crisp266_pusher_free);
    g_clear_pointer(&self->encoder, crisp266_encoder_free);
    gst_clear_buffer(&self->withheld);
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
        accepted = gst_crisp266_enc_set_caps(self, caps);
    GST_VIDEO_ENCODER_STREAM_UNLOCK(self);
    gst_event_unref(event);
    return accepted;
}

/* The base class only flags a frame. Receivers' requests may be joined, but not those that say where to cut. */
static gboolean handle_keyframe_request(GstCrisp266Enc *self, GstEvent *event)
{
    GstClockTime time = GST_CLOCK_TIME_NONE;
    gboolean upstream = gst_video_event_parse_upstream_force_key_unit(event, &time, NULL, NULL);

    if (!upstream && gst_video_event_parse_downstream_force_key_unit(event, NULL, NULL, &time, NULL, NULL))
        time = GST_CLOCK_TIME_IS_VALID(time) ? time : 0;
    GST_OBJECT_LOCK(self);
    if (GST_CLOCK_TIME_IS_VALID(time) && (!GST_CLOCK_TIME_IS_VALID(self->firm_until) || time > self->firm_until))
        self->firm_until = time;
    GST_OBJECT_UNLOCK(self);

    gboolean handled =
        (GST_EVENT_IS_UPSTREAM(event) ? PARENT_CLASS->src_event : PARENT_CLASS->sink_event)(&self->parent, event);

    GST_OBJECT_LOCK(self);
    self->keyframe_requested = TRUE;
    GST_OBJECT_UNLOCK(self);
    return handled;
}

static gboolean sink_event(GstVideoEncoder *encoder, GstEvent *event)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(encoder);
    GstEventType type = GST_EVENT_TYPE(event);

    if (type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT || type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_EOS)
        gst_crisp266_enc_forget_input(self);
    if (gst_video_event_is_force_key_unit(event))
        return handle_keyframe_request(self, event);
    return type == GST_EVENT_CAPS ? handle_caps_event(self, event) : PARENT_CLASS->sink_event(encoder, event);
}

static gboolean src_event(GstVideoEncoder *encoder, GstEvent *event)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(encoder);

    if (GST_EVENT_TYPE(event) == GST_EVENT_QOS)
        gst_crisp266_qos_handle_event(&self->qos, encoder, event);
    if (gst_video_event_is_force_key_unit(event))
        return handle_keyframe_request(self, event);
    GST_OBJECT_LOCK(self);
    self->downstream_changed |= GST_EVENT_TYPE(event) == GST_EVENT_RECONFIGURE;
    self->latency_changed |= GST_EVENT_TYPE(event) == GST_EVENT_LATENCY;
    GST_OBJECT_UNLOCK(self);
    return PARENT_CLASS->src_event(encoder, event);
}

/* If downstream can take nothing of ours, input is let in all the same, so that negotiation can say why it fails. */
static GstCaps *limit_to_downstream(GstVideoEncoder *encoder, GstCaps *raw, GstCaps *filter)
{
    g_autoptr(GstCaps) allowed = gst_pad_get_allowed_caps(GST_VIDEO_ENCODER_SRC_PAD(encoder));

    if (!allowed || !gst_caps_is_empty(allowed))
        return gst_video_encoder_proxy_getcaps(encoder, raw, filter);
    return filter ? gst_caps_intersect_full(filter, raw, GST_CAPS_INTERSECT_FIRST) : gst_caps_ref(raw);
}

static GstCaps *get_sink_caps(GstVideoEncoder *encoder, GstCaps *filter)
{
    GstCrisp266EncSettings settings = gst_crisp266_enc_current_settings(GST_CRISP266_ENC(encoder));
    g_autoptr(GstCaps) codable = gst_crisp266_enc_codable_caps(encoder, &settings, filter);

    return limit_to_downstream(encoder, codable, filter);
}

/* A source that insists on a format which the profile cannot hold gets an error that says so, not a mute refusal. */
static gboolean sink_query(GstVideoEncoder *encoder, GstQuery *query)
{
    GstCaps *caps;

    if (GST_QUERY_TYPE(query) != GST_QUERY_ACCEPT_CAPS)
        return PARENT_CLASS->sink_query(encoder, query);
    gst_query_parse_accept_caps(query, &caps);

    g_autoptr(GstCaps) all = gst_pad_get_pad_template_caps(GST_VIDEO_ENCODER_SINK_PAD(encoder));
    g_autoptr(GstCaps) allowed = limit_to_downstream(encoder, all, caps);

    gst_query_set_accept_caps_result(query, gst_caps_is_subset(caps, allowed));
    return TRUE;
}

static gboolean propose_allocation(GstVideoEncoder *encoder, GstQuery *query)
{
    gboolean proposed = PARENT_CLASS->propose_allocation(encoder, query);

    if (!gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL))
        gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    gst_query_add_allocation_meta(query, GST_VIDEO_CROP_META_API_TYPE, NULL);
    gst_query_add_allocation_meta(query, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE, NULL);
    return proposed;
}

/* These two are spent here. Passed on, one would steer any later encoder too, and the other crop a second time. */
static gboolean transform_meta(GstVideoEncoder *encoder, GstVideoCodecFrame *frame, GstMeta *meta)
{
    return meta->info != gst_meta_get_info(GST_CRISP266_FRAME_META_NAME) &&
           meta->info->api != GST_VIDEO_CROP_META_API_TYPE && PARENT_CLASS->transform_meta(encoder, frame, meta);
}

static void invalidate_frames(GstCrisp266Enc *self, guint64 timestamp)
{
    GST_OBJECT_LOCK(self);
    self->invalid_from = MIN(self->invalid_from, timestamp);
    GST_OBJECT_UNLOCK(self);
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value, GParamSpec *spec)
{
    g_autofree gchar *text = gst_value_serialize(value);

    GST_DEBUG_OBJECT(object, "setting %s=%s", spec->name, text);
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
    G_OBJECT_CLASS(gst_crisp266_enc_parent_class)->finalize(object);
}

static void gst_crisp266_enc_init(GstCrisp266Enc *self)
{
    gst_crisp266_enc_settings_init(&self->settings, G_OBJECT_GET_CLASS(self));
    self->regions = g_array_new(FALSE, FALSE, sizeof(Crisp266Region));
    self->parent_chain = GST_PAD_CHAINFUNC(GST_VIDEO_ENCODER_SINK_PAD(self));
    gst_pad_set_chain_function(GST_VIDEO_ENCODER_SINK_PAD(self), gst_crisp266_enc_chain);
}

static void gst_crisp266_enc_class_init(GstCrisp266EncClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GstVideoEncoderClass *encoder_class = GST_VIDEO_ENCODER_CLASS(klass);

    GST_DEBUG_CATEGORY_INIT(gst_crisp266_enc_debug, "crisp266enc", 0, "crisp266 H.266 encoder");
    gst_crisp266_register_frame_meta();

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
    encoder_class->handle_frame = gst_crisp266_enc_handle_frame;
    encoder_class->finish = finish;
    encoder_class->flush = flush;
    encoder_class->sink_event = sink_event;
    encoder_class->src_event = src_event;
    encoder_class->sink_query = sink_query;
    encoder_class->getcaps = get_sink_caps;
    encoder_class->propose_allocation = propose_allocation;
    encoder_class->transform_meta = transform_meta;
}
