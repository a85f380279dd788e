/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266decoutput.h"

#include "gstcrisp266video.h"

#include <string.h>

#define GST_CAT_DEFAULT gst_crisp266_dec_debug

/* What GStreamer's parsers and FFmpeg assume too. */
#define ASSUMED_FRAME_RATE 25

/* The stream's own format comes first: it needs no conversion. */
static GstStaticCaps rgb_caps = GST_STATIC_CAPS("video/x-raw, format = (string) { GBR, BGRx, RGBx, xRGB, xBGR }");
/* The same layouts: the codec fills the fourth byte with 255. */
static GstStaticCaps rgba_caps = GST_STATIC_CAPS("video/x-raw, format = (string) { BGRA, RGBA, ARGB, ABGR }");

void gst_crisp266_dec_output_clear(GstCrisp266DecOutput *output)
{
    g_clear_pointer(&output->input, gst_video_codec_state_unref);
    *output = (GstCrisp266DecOutput){0};
}

void gst_crisp266_dec_output_set_input(GstCrisp266DecOutput *output, GstVideoCodecState *input)
{
    g_clear_pointer(&output->input, gst_video_codec_state_unref);
    output->input = gst_video_codec_state_ref(input);
    output->input_changed = TRUE;
}

void gst_crisp266_dec_output_note_allocation(GstCrisp266DecOutput *output, GstQuery *query)
{
    g_autoptr(GstBufferPool) pool = NULL;

    if (gst_query_get_n_allocation_pools(query) > 0)
        gst_query_parse_nth_allocation_pool(query, 0, &pool, NULL, NULL, NULL);
    output->has_pool = pool != NULL;
    output->has_video_meta = gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
}

static gboolean same_colour(const Crisp266Colour *a, const Crisp266Colour *b)
{
#define SAME(field) (memcmp(&a->field, &b->field, sizeof a->field) == 0)
    return SAME(primaries) && SAME(transfer) && SAME(matrix) && SAME(full_range) && SAME(chroma_location) &&
           SAME(aspect_width) && SAME(aspect_height) && SAME(has_mastering_display) && SAME(display_primaries) &&
           SAME(white_point) && SAME(max_luminance) && SAME(min_luminance) && SAME(has_light_level) &&
           SAME(max_content_light) && SAME(max_average_light);
#undef SAME
}

static gboolean same_description(const Crisp266Picture *a, const Crisp266Picture *b)
{
    return a->image.format == b->image.format && a->image.width == b->image.width &&
           a->image.height == b->image.height && a->rate_numerator == b->rate_numerator &&
           a->rate_denominator == b->rate_denominator && a->reorder_depth == b->reorder_depth &&
           same_colour(&a->colour, &b->colour);
}

static GstVideoFormat choose_among(GstCaps *formats, const Crisp266Image *image, GstCaps *wish)
{
    g_autoptr(GstCaps) offered = gst_caps_make_writable(formats);

    gst_caps_set_simple(offered, "width", G_TYPE_INT, image->width, "height", G_TYPE_INT, image->height, NULL);
    g_autoptr(GstCaps) common = gst_caps_intersect_full(wish, offered, GST_CAPS_INTERSECT_FIRST);
    if (gst_caps_is_empty(common))
        return GST_VIDEO_FORMAT_UNKNOWN;
    common = gst_caps_fixate(common);
    return gst_video_format_from_string(gst_structure_get_string(gst_caps_get_structure(common, 0), "format"));
}

/* Converters list formats with alpha first, and would then blend for nothing. So those are the last resort. */
static GstVideoFormat choose_for_wish(const Crisp266Image *image, GstCaps *wish)
{
    const gchar *own = gst_video_format_to_string(gst_crisp266_format_to_video(image->format));

    if (image->format != CRISP266_FORMAT_GBR)
        return choose_among(gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING, own, NULL), image, wish);

    GstVideoFormat format = choose_among(gst_static_caps_get(&rgb_caps), image, wish);
    return format != GST_VIDEO_FORMAT_UNKNOWN ? format : choose_among(gst_static_caps_get(&rgba_caps), image, wish);
}

/* Downstream's first choice among the formats that the picture can have, or GST_VIDEO_FORMAT_UNKNOWN. */
static GstVideoFormat choose_format(const Crisp266Image *image, GstCaps *downstream)
{
    GstVideoFormat format = GST_VIDEO_FORMAT_UNKNOWN;

    if (gst_caps_is_any(downstream))
        return choose_for_wish(image, downstream);
    for (guint i = 0; i < gst_caps_get_size(downstream) && format == GST_VIDEO_FORMAT_UNKNOWN; i++) {
        g_autoptr(GstCaps) wish = gst_caps_copy_nth(downstream, i);

        format = choose_for_wish(image, wish);
    }
    return format;
}

/* The container's frame rate comes before the stream's. */
static void choose_frame_rate(const GstCrisp266DecOutput *output, const Crisp266Picture *picture, GstVideoInfo *info)
{
    if (info->fps_n > 0)
        return;
    if (picture->rate_numerator > 0 && picture->rate_denominator > 0 && picture->rate_numerator <= G_MAXINT &&
        picture->rate_denominator <= G_MAXINT) {
        info->fps_n = (gint)picture->rate_numerator;
        info->fps_d = (gint)picture->rate_denominator;
    } else if (output->untimed) {
        info->fps_n = ASSUMED_FRAME_RATE;
        info->fps_d = 1;
    }
}

/* The stream's colour description comes before the container's, which fills the gaps. */
static void choose_colour(const GstCrisp266DecOutput *output, const Crisp266Colour *colour, GstVideoInfo *info)
{
    GstVideoInfo usual;
    GstVideoColorRange contained =
        output->input ? output->input->info.colorimetry.range : GST_VIDEO_COLOR_RANGE_UNKNOWN;
    gboolean stream_is_silent =
        !colour->full_range && gst_video_color_matrix_from_iso(colour->matrix) == GST_VIDEO_COLOR_MATRIX_UNKNOWN;

    gst_video_info_set_format(&usual, GST_VIDEO_INFO_FORMAT(info), (guint)info->width, (guint)info->height);
    if (stream_is_silent && contained == GST_VIDEO_COLOR_RANGE_UNKNOWN)
        info->colorimetry = usual.colorimetry;
    gst_crisp266_colour_apply(colour, info);
    if (stream_is_silent && contained != GST_VIDEO_COLOR_RANGE_UNKNOWN)
        info->colorimetry.range = contained;

    /* GStreamer takes no caps whose matrix does not fit their format. */
    if (GST_VIDEO_INFO_IS_RGB(info) || info->colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_RGB ||
        info->colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_UNKNOWN)
        info->colorimetry.matrix = usual.colorimetry.matrix;
}

static void announce_latency(GstVideoDecoder *element, const GstVideoInfo *info, int frames)
{
    GstClockTime latency = info->fps_n > 0
                               ? gst_util_uint64_scale_int_ceil((guint64)frames * GST_SECOND, info->fps_d, info->fps_n)
                               : (guint64)frames * GST_SECOND / ASSUMED_FRAME_RATE;

    gst_video_decoder_set_latency(element, latency, latency);
}

static GstFlowReturn refuse_downstream(GstVideoDecoder *element, const Crisp266Image *image, GstCaps *downstream)
{
    if (GST_PAD_IS_FLUSHING(GST_VIDEO_DECODER_SRC_PAD(element)))
        return GST_FLOW_FLUSHING;
    GST_ELEMENT_ERROR(element, CORE, NEGOTIATION,
                      ("The stream holds %dx%d %s pictures, which downstream does not accept; add videoconvert",
                       image->width, image->height,
                       gst_video_format_to_string(gst_crisp266_format_to_video(image->format))),
                      ("downstream accepts %" GST_PTR_FORMAT, downstream));
    return GST_FLOW_NOT_NEGOTIATED;
}

static GstFlowReturn negotiate(GstCrisp266DecOutput *output, GstVideoDecoder *element, Crisp266Decoder *decoder,
                               const Crisp266Picture *picture)
{
    const Crisp266Image *image = &picture->image;
    g_autoptr(GstCaps) downstream = gst_pad_peer_query_caps(GST_VIDEO_DECODER_SRC_PAD(element), NULL);
    GstVideoFormat format = choose_format(image, downstream);

    if (format == GST_VIDEO_FORMAT_UNKNOWN)
        return refuse_downstream(element, image, downstream);

    g_autoptr(GstVideoCodecState) state =
        gst_video_decoder_set_output_state(element, format, (guint)image->width, (guint)image->height, output->input);
    choose_frame_rate(output, picture, &state->info);
    choose_colour(output, &picture->colour, &state->info);
    state->caps = gst_video_info_to_caps(&state->info);
    gst_crisp266_colour_add_hdr(&picture->colour, state->caps);
    if (!gst_video_decoder_negotiate(element))
        return refuse_downstream(element, image, downstream);

    GST_INFO_OBJECT(element, "profile %d, level %d, reordering %d, delay %d: the output is %" GST_PTR_FORMAT,
                    picture->profile_idc, picture->level_idc, picture->reorder_depth, crisp266_decoder_delay(decoder),
                    state->caps);
    GST_DEBUG_OBJECT(element, "downstream offers %s pool and %s video meta, and accepts %" GST_PTR_FORMAT,
                     output->has_pool ? "a" : "no", output->has_video_meta ? "the" : "no", downstream);
    announce_latency(element, &state->info, picture->reorder_depth + crisp266_decoder_delay(decoder));
    output->info = state->info;
    output->described = *picture;
    output->input_changed = FALSE;
    return GST_FLOW_OK;
}

static gboolean downstream_reads_layout(const GstCrisp266DecOutput *output, const Crisp266Image *image)
{
    for (guint i = 0; i < GST_VIDEO_INFO_N_PLANES(&output->info); i++)
        if (!output->has_video_meta && image->strides[i] != output->info.stride[i])
            return FALSE;
    return TRUE;
}

/* The memory is read-only, since later pictures predict from it. */
static GstBuffer *wrap_picture(Crisp266Picture *picture, const GstVideoInfo *info)
{
    const Crisp266Image *image = &picture->image;
    GstBuffer *buffer = gst_buffer_new();
    gsize offsets[GST_VIDEO_MAX_PLANES] = {0};
    gint strides[GST_VIDEO_MAX_PLANES] = {0};

    for (guint i = 0; i < GST_VIDEO_INFO_N_PLANES(info); i++) {
        gsize size = (gsize)image->strides[i] * (gsize)GST_VIDEO_INFO_COMP_HEIGHT(info, i);

        offsets[i] = gst_buffer_get_size(buffer);
        strides[i] = (gint)image->strides[i];
        gst_buffer_append_memory(buffer, gst_memory_new_wrapped(GST_MEMORY_FLAG_READONLY, image->planes[i], size, 0,
                                                                size, crisp266_picture_ref(picture),
                                                                (GDestroyNotify)crisp266_picture_unref));
    }
    gst_buffer_add_video_meta_full(buffer, GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_INFO_FORMAT(info), (guint)info->width,
                                   (guint)info->height, GST_VIDEO_INFO_N_PLANES(info), offsets, strides);
    return buffer;
}

/* A conversion touches only what changed, so it beats a copy even where nothing but the strides differ.
 * NULL if the samples must be copied after all. */
static GstBuffer *share_picture(const GstCrisp266DecOutput *output, Crisp266Decoder *decoder, Crisp266Picture *picture)
{
    Crisp266Format format = gst_crisp266_format_from_video(GST_VIDEO_INFO_FORMAT(&output->info));
    gboolean fits =
        format == picture->image.format && picture->bit_depth != 9 && downstream_reads_layout(output, &picture->image);
    GstBuffer *buffer = NULL;

    if (output->has_pool || format == CRISP266_FORMAT_GRAY_10)
        return NULL;
    picture = fits ? crisp266_picture_ref(picture) : crisp266_decoder_convert(decoder, picture, format, NULL);
    if (!picture)
        return NULL;
    if (downstream_reads_layout(output, &picture->image))
        buffer = wrap_picture(picture, &output->info);
    crisp266_picture_unref(picture);
    return buffer;
}

/* GStreamer 1.22 has no grey format with 10 bits in each word. */
static void widen_grey(const Crisp266Image *image)
{
    for (int y = 0; y < image->height; y++) {
        uint16_t *row = (uint16_t *)(image->planes[0] + y * image->strides[0]);

        for (int x = 0; x < image->width; x++)
            row[x] = (uint16_t)(row[x] << 6 | row[x] >> 4);
    }
}

static GstFlowReturn copy_picture(const GstCrisp266DecOutput *output, GstVideoDecoder *element,
                                  const Crisp266Picture *picture, gboolean tint, GstVideoCodecFrame *frame)
{
    GstFlowReturn flow = gst_video_decoder_allocate_output_frame(element, frame);
    GstVideoFrame mapped;

    if (flow != GST_FLOW_OK)
        return flow;
    if (!gst_video_frame_map(&mapped, &output->info, frame->output_buffer, GST_MAP_READWRITE)) {
        GST_ELEMENT_ERROR(element, RESOURCE, WRITE, ("Cannot write to a buffer from downstream's pool"), (NULL));
        return GST_FLOW_ERROR;
    }
    Crisp266Image image = gst_crisp266_image_from_frame(&mapped);
    image.width = picture->image.width; /* a pool's buffers may be larger */
    image.height = picture->image.height;
    crisp266_picture_copy(picture, &image);
    if (tint)
        crisp266_picture_tint(picture, &image);
    if (image.format == CRISP266_FORMAT_GRAY_10)
        widen_grey(&image);
    gst_video_frame_unmap(&mapped);
    return GST_FLOW_OK;
}

GstFlowReturn gst_crisp266_dec_output_fill(GstCrisp266DecOutput *output, GstVideoDecoder *element,
                                           Crisp266Decoder *decoder, Crisp266Picture *picture, gboolean tint,
                                           GstVideoCodecFrame *frame)
{
    if (output->input_changed || !same_description(&output->described, picture) ||
        gst_pad_needs_reconfigure(GST_VIDEO_DECODER_SRC_PAD(element))) {
        GstFlowReturn flow = negotiate(output, element, decoder, picture);

        if (flow != GST_FLOW_OK)
            return flow;
    }
    frame->output_buffer = tint ? NULL : share_picture(output, decoder, picture);
    return frame->output_buffer ? GST_FLOW_OK : copy_picture(output, element, picture, tint, frame);
}
