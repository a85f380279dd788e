/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-crisp266dec
 *
 * Decodes H.266/VVC of the Main 10 and Main 10 4:4:4 profiles, and the extended streams of crisp266enc.
 * It needs no parser in front of it.
 *
 * |[
 * gst-launch-1.0 filesrc location=test.266 ! video/x-h266 ! crisp266dec ! videoconvert ! autovideosink
 * ]|
 */
#include "gstcrisp266deccaps.h"
#include "gstcrisp266decoutput.h"
#include "gstcrisp266elements.h"
#include "gstcrisp266nal.h"
#include "gstcrisp266video.h"

GST_DEBUG_CATEGORY(gst_crisp266_dec_debug);
#define GST_CAT_DEFAULT gst_crisp266_dec_debug

/* A request for a keyframe can be lost, and so can the keyframe. */
#define KEYFRAME_RETRY_INTERVAL (100 * GST_MSECOND)
#define MAX_THREADS 64

typedef enum {
    OVERLAY_NONE,
    OVERLAY_MODES,
} Overlay;

enum {
    PROP_THREADS = 1,
    PROP_MAX_PIXELS,
    PROP_MAX_ACCESS_UNIT_SIZE,
    PROP_VERIFY_HASH,
    PROP_OVERLAY,
};

#define GST_TYPE_CRISP266_DEC (gst_crisp266_dec_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266Dec, gst_crisp266_dec, GST, CRISP266_DEC, GstVideoDecoder)

struct _GstCrisp266Dec {
    GstVideoDecoder parent;

    /* Under the object lock. */
    Crisp266DecoderSettings settings;
    Overlay overlay;
    guint32 seek_seqnum; /* of the latest seek */

    /* Under the stream lock. */
    Crisp266Decoder *decoder;
    Crisp266InputEnd input_end;
    GstCrisp266DecOutput output;
    gboolean tint;
    gboolean had_input, had_picture;
    gboolean landing;   /* from a seek until the first sound picture */
    gint errors;        /* since the last sound picture */
    gchar *first_error; /* of those */
    GstClockTime keyframe_requested_at;
};

G_DEFINE_TYPE(GstCrisp266Dec, gst_crisp266_dec, GST_TYPE_VIDEO_DECODER)
/* Above avdec_h266, which is primary. */
GST_ELEMENT_REGISTER_DEFINE(crisp266dec, "crisp266dec", GST_RANK_PRIMARY + 1, GST_TYPE_CRISP266_DEC)

#define PARENT_CLASS GST_VIDEO_DECODER_CLASS(gst_crisp266_dec_parent_class)

/* Every stream-format and alignment is taken, and so is their absence. */
static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_CRISP266_DEC_TEMPLATE_CAPS));

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS(GST_CRISP266_RAW_CAPS(
        "GBR, BGRx, RGBx, xRGB, xBGR, BGRA, RGBA, ARGB, ABGR, Y444, Y42B, I420, GRAY8, " GST_CRISP266_DEEP_FORMATS
        ", " GST_VIDEO_NE(GRAY16))));

static gboolean upstream_can_seek(GstPad *pad, GstFormat format)
{
    g_autoptr(GstQuery) query = gst_query_new_seeking(format);
    gboolean seekable = FALSE;

    if (gst_pad_peer_query(pad, query))
        gst_query_parse_seeking(query, NULL, &seekable, NULL, NULL);
    return seekable;
}

/* Only a file is sure to send more without waiting; a pipe, a socket or a generator need not call itself live. */
static gboolean upstream_is_file(GstPad *pad)
{
    g_autoptr(GstQuery) latency = gst_query_new_latency();
    g_autoptr(GstQuery) uri = gst_query_new_uri();
    gboolean live = FALSE;

    if (gst_pad_peer_query(pad, latency))
        gst_query_parse_latency(latency, &live, NULL, NULL);
    return !live && gst_pad_peer_query(pad, uri) &&
           (upstream_can_seek(pad, GST_FORMAT_TIME) || upstream_can_seek(pad, GST_FORMAT_BYTES));
}

static void open_decoder(GstCrisp266Dec *self)
{
    if (self->decoder)
        return;
    GST_OBJECT_LOCK(self);
    Crisp266DecoderSettings settings = self->settings;
    GST_OBJECT_UNLOCK(self);
    settings.live = !upstream_is_file(GST_VIDEO_DECODER_SINK_PAD(self));
    GST_INFO_OBJECT(self, "starting with %s kernels", crisp266_cpu_tier());
    GST_INFO_OBJECT(self,
                    "live=%d threads=%d max-pixels=%" G_GINT64_FORMAT " max-access-unit-size=%" G_GSIZE_FORMAT
                    " verify-hash=%d",
                    settings.live, settings.threads, (gint64)settings.max_pixels, settings.max_access_unit_bytes,
                    settings.verify_hash);
    self->decoder = crisp266_decoder_new(&settings);
}

static void forget_errors(GstCrisp266Dec *self)
{
    self->errors = 0;
    g_clear_pointer(&self->first_error, g_free);
}

/* The base class forgets its own count at every output buffer, concealed or not, so max-errors is applied here. */
static GstFlowReturn count_damage(GstCrisp266Dec *self, const char *cause)
{
    gint most = gst_video_decoder_get_max_errors(&self->parent);

    if (!self->first_error) {
        self->first_error = g_strdup(cause);
        GST_ELEMENT_WARNING(self, STREAM, DECODE, ("The stream is damaged: %s", cause), (NULL));
    }
    if (most < 0 || self->errors < most) {
        self->errors += self->errors < G_MAXINT;
        return GST_FLOW_OK;
    }
    GST_ELEMENT_ERROR(self, STREAM, DECODE, ("The stream is damaged beyond max-errors=%d: %s", most, self->first_error),
                      (NULL));
    return GST_FLOW_ERROR;
}

static GstFlowReturn handle_error(GstCrisp266Dec *self, const GError *error)
{
    GST_INFO_OBJECT(self, "dropping a NAL unit: %s", error->message);
    if (error->code == CRISP266_ERROR_DAMAGED)
        return self->landing ? GST_FLOW_OK : count_damage(self, error->message);
    if (error->code == CRISP266_ERROR_UNSUPPORTED)
        GST_ELEMENT_ERROR(self, STREAM, FORMAT, ("Cannot decode this stream: %s", error->message), (NULL));
    else
        GST_ELEMENT_ERROR(self, STREAM, DECODE, ("Cannot decode this stream: %s", error->message), (NULL));
    return GST_FLOW_ERROR;
}

static void log_picture(GstCrisp266Dec *self, const Crisp266Picture *picture)
{
    if (picture->damage)
        GST_INFO_OBJECT(self, "%s picture %d: %s", self->landing ? "after a seek, dropping" : "concealing in",
                        picture->order_count, picture->damage);
    else
        GST_LOG_OBJECT(self, "picture %d%s", picture->order_count, picture->keyframe ? ", a keyframe" : "");
}

static GstFlowReturn push_picture(GstCrisp266Dec *self, Crisp266Picture *picture)
{
    log_picture(self, picture);
    /* A demuxer without an index lands anywhere. That is no damage, and what leads up to an entry is not shown. */
    if (self->landing && picture->damage)
        return GST_FLOW_OK;
    self->landing = FALSE;

    GstFlowReturn flow = picture->damage ? count_damage(self, picture->damage) : GST_FLOW_OK;
    GstVideoCodecFrame *frame = gst_video_decoder_get_frame(&self->parent, (int)picture->tag);

    if (!picture->damage)
        forget_errors(self);
    /* Only damage puts a second picture into one access unit. */
    if (!frame) {
        GST_INFO_OBJECT(self, "dropping picture %d, the second in its access unit", picture->order_count);
        return flow;
    }
    if (flow == GST_FLOW_OK)
        flow = gst_crisp266_dec_output_fill(&self->output, &self->parent, self->decoder, picture, self->tint, frame);
    if (flow != GST_FLOW_OK) {
        gst_video_decoder_release_frame(&self->parent, frame);
        return flow;
    }
    if (picture->damage)
        GST_VIDEO_CODEC_FRAME_FLAG_SET(frame, GST_VIDEO_CODEC_FRAME_FLAG_CORRUPTED);
    else
        GST_VIDEO_CODEC_FRAME_FLAG_UNSET(frame, GST_VIDEO_CODEC_FRAME_FLAG_CORRUPTED);
    self->had_picture = TRUE;
    return gst_video_decoder_finish_frame(&self->parent, frame);
}

static void release_frames_without_picture(GstCrisp266Dec *self)
{
    GList *frames = gst_video_decoder_get_frames(&self->parent);

    for (GList *link = frames; link; link = link->next) {
        GstVideoCodecFrame *frame = link->data;

        if (crisp266_decoder_holds_tag(self->decoder, frame->system_frame_number)) {
            gst_video_codec_frame_unref(frame);
            continue;
        }
        if (self->input_end == CRISP266_INPUT_ACCESS_UNIT)
            GST_DEBUG_OBJECT(self, "dropping the access unit at %" GST_TIME_FORMAT ": it has no picture to show",
                             GST_TIME_ARGS(frame->pts));
        gst_video_decoder_release_frame(&self->parent, frame);
    }
    g_list_free(frames);
}

/* Uses up the input, which is only lent. Once pushing has failed, the pictures that remain are dropped. */
static GstFlowReturn push_pictures(GstCrisp266Dec *self)
{
    GstFlowReturn flow = GST_FLOW_OK;

    for (;;) {
        g_autoptr(GError) error = NULL;
        Crisp266Picture *picture = NULL;
        Crisp266DecoderStatus status = crisp266_decoder_receive(self->decoder, &picture, &error);

        if (status == CRISP266_DECODER_AGAIN)
            break;
        if (flow == GST_FLOW_OK)
            flow = status == CRISP266_DECODER_ERROR ? handle_error(self, error) : push_picture(self, picture);
        g_clear_pointer(&picture, crisp266_picture_unref);
    }
    release_frames_without_picture(self);
    return flow;
}

static void request_keyframe_if_needed(GstCrisp266Dec *self, GstVideoCodecFrame *frame)
{
    GstClockTime now = GST_CLOCK_TIME_IS_VALID(frame->deadline) ? frame->deadline : gst_util_get_timestamp();
    GstClockTime last = self->keyframe_requested_at;

    if (!crisp266_decoder_needs_keyframe(self->decoder)) {
        self->keyframe_requested_at = GST_CLOCK_TIME_NONE;
    } else if (now < last || now - last >= KEYFRAME_RETRY_INTERVAL) {
        GST_DEBUG_OBJECT(self, "asking for a keyframe");
        self->keyframe_requested_at = now;
        gst_video_decoder_request_sync_point(&self->parent, frame, 0);
    }
}

static void prepare_for_frame(GstCrisp266Dec *self, GstVideoCodecFrame *frame)
{
    gboolean late = gst_video_decoder_get_max_decode_time(&self->parent, frame) < 0;

    open_decoder(self);
    GST_OBJECT_LOCK(self);
    self->tint = self->overlay == OVERLAY_MODES;
    GST_OBJECT_UNLOCK(self);
    crisp266_decoder_set_keep_modes(self->decoder, self->tint);
    crisp266_decoder_set_hurry(self->decoder, late);
    if (late)
        GST_DEBUG_OBJECT(self, "late at %" GST_TIME_FORMAT "; dropping pictures that nothing refers to",
                         GST_TIME_ARGS(frame->pts));
    if (!self->had_input)
        self->output.untimed = !GST_CLOCK_TIME_IS_VALID(frame->pts);
    self->had_input = TRUE;
}

static GstFlowReturn handle_frame(GstVideoDecoder *decoder, GstVideoCodecFrame *frame)
{
    GstCrisp266Dec *self = GST_CRISP266_DEC(decoder);
    GstBuffer *input = frame->input_buffer;
    gboolean ends_access_unit =
        self->input_end == CRISP266_INPUT_NAL_UNITS && GST_BUFFER_FLAG_IS_SET(input, GST_BUFFER_FLAG_MARKER);
    GstMapInfo map;

    if (!gst_buffer_map(input, &map, GST_MAP_READ)) {
        GST_ELEMENT_ERROR(self, RESOURCE, READ, ("Cannot read an input buffer"), (NULL));
        gst_video_decoder_release_frame(decoder, frame);
        return GST_FLOW_ERROR;
    }
    prepare_for_frame(self, frame);
    crisp266_decoder_send(self->decoder, map.data, map.size,
                          ends_access_unit ? CRISP266_INPUT_ACCESS_UNIT : self->input_end, frame->system_frame_number);
    GstFlowReturn flow = push_pictures(self);
    gst_buffer_unmap(input, &map);
    request_keyframe_if_needed(self, frame);
    gst_video_codec_frame_unref(frame);
    return flow;
}

static GstFlowReturn parse(GstVideoDecoder *decoder, G_GNUC_UNUSED GstVideoCodecFrame *frame, GstAdapter *adapter,
                           gboolean at_eos)
{
    gsize size = MIN(gst_adapter_available(adapter), G_MAXINT);

    if (size > 0) {
        /* The base class allows a frame one picture. */
        size = gst_crisp266_measure_piece(gst_adapter_map(adapter, size), size, at_eos);
        gst_adapter_unmap(adapter);
    }
    if (size == 0)
        return GST_VIDEO_DECODER_FLOW_NEED_DATA;
    gst_video_decoder_add_to_frame(decoder, (int)size);
    return gst_video_decoder_have_frame(decoder);
}

static GstFlowReturn drain(GstVideoDecoder *decoder)
{
    GstCrisp266Dec *self = GST_CRISP266_DEC(decoder);

    if (!self->decoder)
        return GST_FLOW_OK;
    crisp266_decoder_drain(self->decoder);
    return push_pictures(self);
}

static GstFlowReturn finish(GstVideoDecoder *decoder)
{
    GstCrisp266Dec *self = GST_CRISP266_DEC(decoder);
    gboolean was_sound = self->errors == 0;
    GstFlowReturn flow = drain(decoder);

    if (flow != GST_FLOW_OK || !self->had_input)
        return flow;
    if (!self->had_picture) {
        GST_ELEMENT_ERROR(self, STREAM, DECODE,
                          ("The input is not H.266, or is truncated before its first picture: %s",
                           self->first_error ? self->first_error : "it holds no slice with its parameter sets"),
                          (NULL));
        return GST_FLOW_ERROR;
    }
    /* Where nothing frames the access units, damage that only the end reveals is a cut. */
    if (was_sound && self->errors > 0 && self->input_end == CRISP266_INPUT_BYTES) {
        GST_ELEMENT_ERROR(self, STREAM, DECODE,
                          ("The stream is truncated, or damaged at its end: %s", self->first_error), (NULL));
        return GST_FLOW_ERROR;
    }
    return GST_FLOW_OK;
}

static gboolean set_record(GstCrisp266Dec *self, GstBuffer *record)
{
    g_autoptr(GError) error = NULL;
    GstMapInfo map;

    if (!record || !gst_buffer_map(record, &map, GST_MAP_READ)) {
        GST_ELEMENT_ERROR(self, STREAM, FORMAT, ("A vvc1 or vvi1 stream needs codec_data in its caps"), (NULL));
        return FALSE;
    }
    gboolean taken = crisp266_decoder_set_record(self->decoder, map.data, map.size, &error);
    gst_buffer_unmap(record, &map);
    if (!taken)
        GST_ELEMENT_ERROR(self, STREAM, FORMAT, ("Cannot use the codec_data: %s", error->message), (NULL));
    return taken;
}

static gboolean set_format(GstVideoDecoder *decoder, GstVideoCodecState *state)
{
    GstCrisp266Dec *self = GST_CRISP266_DEC(decoder);
    const GstStructure *fields = gst_caps_get_structure(state->caps, 0);
    const gchar *format = gst_structure_get_string(fields, "stream-format");
    const gchar *alignment = gst_structure_get_string(fields, "alignment");
    gboolean has_lengths = format ? !g_str_equal(format, "byte-stream") : state->codec_data != NULL;

    GST_INFO_OBJECT(self, "the input is %" GST_PTR_FORMAT, state->caps);
    if (g_strcmp0(alignment, "nal") == 0)
        self->input_end = CRISP266_INPUT_NAL_UNITS;
    else
        self->input_end =
            has_lengths || g_strcmp0(alignment, "au") == 0 ? CRISP266_INPUT_ACCESS_UNIT : CRISP266_INPUT_BYTES;
    gst_video_decoder_set_packetized(decoder, self->input_end != CRISP266_INPUT_BYTES);
    gst_crisp266_dec_output_set_input(&self->output, state);
    open_decoder(self);
    return has_lengths ? set_record(self, state->codec_data)
                       : crisp266_decoder_set_record(self->decoder, NULL, 0, NULL);
}

static gboolean flush(GstVideoDecoder *decoder)
{
    GstCrisp266Dec *self = GST_CRISP266_DEC(decoder);

    if (self->decoder)
        crisp266_decoder_flush(self->decoder);
    forget_errors(self);
    self->keyframe_requested_at = GST_CLOCK_TIME_NONE;
    self->had_input = FALSE;
    return TRUE;
}

static gboolean start(GstVideoDecoder *decoder)
{
    GstCrisp266Dec *self = GST_CRISP266_DEC(decoder);

    self->input_end = CRISP266_INPUT_BYTES;
    self->had_picture = self->landing = FALSE;
    gst_video_decoder_set_packetized(decoder, FALSE);
    return flush(decoder);
}

static gboolean stop(GstVideoDecoder *decoder)
{
    GstCrisp266Dec *self = GST_CRISP266_DEC(decoder);

    g_clear_pointer(&self->decoder, crisp266_decoder_free);
    gst_crisp266_dec_output_clear(&self->output);
    forget_errors(self);
    return TRUE;
}

static GstCaps *get_sink_caps(G_GNUC_UNUSED GstVideoDecoder *decoder, GstCaps *filter)
{
    return gst_crisp266_dec_sink_caps(filter);
}

/* An autoplugger asks before the element runs, and has other decoders to try. Later, a refusal ends the stream. */
static void explain_refusal(GstVideoDecoder *decoder, const GstCaps *caps)
{
    const gchar *profile =
        gst_caps_get_size(caps) > 0 ? gst_structure_get_string(gst_caps_get_structure(caps, 0), "profile") : NULL;

    GST_INFO_OBJECT(decoder, "refusing %" GST_PTR_FORMAT, caps);
    if (profile && gst_pad_is_active(GST_VIDEO_DECODER_SINK_PAD(decoder)))
        GST_ELEMENT_WARNING(decoder, STREAM, FORMAT,
                            ("The %s profile is not supported, only Main 10 and Main 10 4:4:4", profile), (NULL));
}

static gboolean sink_query(GstVideoDecoder *decoder, GstQuery *query)
{
    GstCaps *caps;

    if (GST_QUERY_TYPE(query) != GST_QUERY_ACCEPT_CAPS)
        return PARENT_CLASS->sink_query(decoder, query);
    gst_query_parse_accept_caps(query, &caps);
    gboolean accepted = gst_crisp266_dec_accepts(caps);
    if (!accepted)
        explain_refusal(decoder, caps);
    gst_query_set_accept_caps_result(query, accepted);
    return TRUE;
}

static gboolean src_event(GstVideoDecoder *decoder, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK) {
        GST_OBJECT_LOCK(decoder);
        GST_CRISP266_DEC(decoder)->seek_seqnum = gst_event_get_seqnum(event);
        GST_OBJECT_UNLOCK(decoder);
    }
    return PARENT_CLASS->src_event(decoder, event);
}

static gboolean sink_event(GstVideoDecoder *decoder, GstEvent *event)
{
    GstCrisp266Dec *self = GST_CRISP266_DEC(decoder);

    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) {
        GST_VIDEO_DECODER_STREAM_LOCK(decoder);
        GST_OBJECT_LOCK(self);
        self->landing = gst_event_get_seqnum(event) == self->seek_seqnum;
        GST_OBJECT_UNLOCK(self);
        GST_VIDEO_DECODER_STREAM_UNLOCK(decoder);
    }
    return PARENT_CLASS->sink_event(decoder, event);
}

static void enable_video_meta(GstQuery *query)
{
    g_autoptr(GstBufferPool) pool = NULL;

    gst_query_parse_nth_allocation_pool(query, 0, &pool, NULL, NULL, NULL);
    if (gst_buffer_pool_is_active(pool) || !gst_buffer_pool_has_option(pool, GST_BUFFER_POOL_OPTION_VIDEO_META))
        return;
    GstStructure *config = gst_buffer_pool_get_config(pool);
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_set_config(pool, config);
}

static gboolean decide_allocation(GstVideoDecoder *decoder, GstQuery *query)
{
    GstCrisp266DecOutput *output = &GST_CRISP266_DEC(decoder)->output;

    gst_crisp266_dec_output_note_allocation(output, query);
    if (!PARENT_CLASS->decide_allocation(decoder, query))
        return FALSE;
    if (output->has_video_meta)
        enable_video_meta(query);
    return TRUE;
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    GstCrisp266Dec *self = GST_CRISP266_DEC(object);

    GST_OBJECT_LOCK(self);
    switch (id) {
    case PROP_THREADS:
        self->settings.threads = (int)g_value_get_uint(value);
        break;
    case PROP_MAX_PIXELS:
        self->settings.max_pixels = g_value_get_uint(value);
        break;
    case PROP_MAX_ACCESS_UNIT_SIZE:
        self->settings.max_access_unit_bytes = g_value_get_uint(value);
        break;
    case PROP_VERIFY_HASH:
        self->settings.verify_hash = g_value_get_boolean(value);
        break;
    case PROP_OVERLAY:
        self->overlay = (Overlay)g_value_get_enum(value);
        break;
    default:
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
    }
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    GstCrisp266Dec *self = GST_CRISP266_DEC(object);

    GST_OBJECT_LOCK(self);
    switch (id) {
    case PROP_THREADS:
        g_value_set_uint(value, (guint)self->settings.threads);
        break;
    case PROP_MAX_PIXELS:
        g_value_set_uint(value, (guint)self->settings.max_pixels);
        break;
    case PROP_MAX_ACCESS_UNIT_SIZE:
        g_value_set_uint(value, (guint)self->settings.max_access_unit_bytes);
        break;
    case PROP_VERIFY_HASH:
        g_value_set_boolean(value, self->settings.verify_hash);
        break;
    case PROP_OVERLAY:
        g_value_set_enum(value, (gint)self->overlay);
        break;
    default:
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
    }
    GST_OBJECT_UNLOCK(self);
}

static void install_properties(GObjectClass *klass)
{
    static const GEnumValue overlays[] = {
        {OVERLAY_NONE, "The pictures as they are", "none"},
        {OVERLAY_MODES, "Palette red, block copy yellow, intra blue, inter green, skipped blocks untinted", "modes"},
        {0},
    };

    g_object_class_install_property(
        klass, PROP_THREADS,
        g_param_spec_uint("threads", "Threads",
                          "Number of decoding threads (0 = one for each CPU that the process may use)", 0, MAX_THREADS,
                          0, GST_CRISP266_PARAM_READY));
    g_object_class_install_property(klass, PROP_MAX_PIXELS,
                                    g_param_spec_uint("max-pixels", "Maximum picture size",
                                                      "Larger pictures are refused with an error, in luma samples", 1,
                                                      CRISP266_MAX_PIXELS, CRISP266_MAX_PIXELS,
                                                      GST_CRISP266_PARAM_READY));
    g_object_class_install_property(klass, PROP_MAX_ACCESS_UNIT_SIZE,
                                    g_param_spec_uint("max-access-unit-size", "Maximum access unit size",
                                                      "Larger access units are refused with an error, in bytes", 1,
                                                      CRISP266_MAX_ACCESS_UNIT_BYTES, CRISP266_MAX_ACCESS_UNIT_BYTES,
                                                      GST_CRISP266_PARAM_READY));
    g_object_class_install_property(klass, PROP_VERIFY_HASH,
                                    g_param_spec_boolean("verify-hash", "Verify hashes",
                                                         "Treat a picture that differs from its hash as damaged", FALSE,
                                                         GST_CRISP266_PARAM_READY));
    g_object_class_install_property(klass, PROP_OVERLAY,
                                    g_param_spec_enum("overlay", "Overlay", "What to draw over the decoded pictures",
                                                      g_enum_register_static("GstCrisp266Overlay", overlays),
                                                      OVERLAY_NONE, GST_CRISP266_PARAM_PLAYING));
}

static void gst_crisp266_dec_init(GstCrisp266Dec *self)
{
    self->settings.max_pixels = CRISP266_MAX_PIXELS;
    self->settings.max_access_unit_bytes = CRISP266_MAX_ACCESS_UNIT_BYTES;
}

static void gst_crisp266_dec_class_init(GstCrisp266DecClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GstVideoDecoderClass *decoder_class = GST_VIDEO_DECODER_CLASS(klass);

    GST_DEBUG_CATEGORY_INIT(gst_crisp266_dec_debug, "crisp266dec", 0, "crisp266 H.266 decoder");
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    install_properties(object_class);

    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &src_template);
    gst_element_class_set_static_metadata(element_class, "crisp266 H.266 decoder", "Codec/Decoder/Video",
                                          "Decodes H.266/VVC of the Main 10 and Main 10 4:4:4 profiles",
                                          GST_CRISP266_AUTHOR);

    decoder_class->start = start;
    decoder_class->stop = stop;
    decoder_class->set_format = set_format;
    decoder_class->parse = parse;
    decoder_class->handle_frame = handle_frame;
    decoder_class->drain = drain;
    decoder_class->finish = finish;
    decoder_class->flush = flush;
    decoder_class->getcaps = get_sink_caps;
    decoder_class->sink_query = sink_query;
    decoder_class->sink_event = sink_event;
    decoder_class->src_event = src_event;
    decoder_class->decide_allocation = decide_allocation;
}
