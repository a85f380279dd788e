/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266video.h"

#define UNSPECIFIED 2

#if G_BYTE_ORDER == G_LITTLE_ENDIAN
#define NATIVE(name) GST_VIDEO_FORMAT_##name##LE
#else
#define NATIVE(name) GST_VIDEO_FORMAT_##name##BE
#endif

/* Where several share a codec format, the first is the one that the decoder gives. */
static const struct {
    GstVideoFormat video;
    Crisp266Format codec;
} formats[] = {
    {GST_VIDEO_FORMAT_BGRx, CRISP266_FORMAT_BGRX},     {GST_VIDEO_FORMAT_BGRA, CRISP266_FORMAT_BGRX},
    {GST_VIDEO_FORMAT_RGBx, CRISP266_FORMAT_RGBX},     {GST_VIDEO_FORMAT_RGBA, CRISP266_FORMAT_RGBX},
    {GST_VIDEO_FORMAT_xRGB, CRISP266_FORMAT_XRGB},     {GST_VIDEO_FORMAT_ARGB, CRISP266_FORMAT_XRGB},
    {GST_VIDEO_FORMAT_xBGR, CRISP266_FORMAT_XBGR},     {GST_VIDEO_FORMAT_ABGR, CRISP266_FORMAT_XBGR},
    {GST_VIDEO_FORMAT_RGB, CRISP266_FORMAT_RGB},       {GST_VIDEO_FORMAT_BGR, CRISP266_FORMAT_BGR},
    {GST_VIDEO_FORMAT_YUY2, CRISP266_FORMAT_YUY2},     {GST_VIDEO_FORMAT_NV12, CRISP266_FORMAT_NV12},
    {GST_VIDEO_FORMAT_GBR, CRISP266_FORMAT_GBR},       {GST_VIDEO_FORMAT_Y444, CRISP266_FORMAT_Y444},
    {GST_VIDEO_FORMAT_Y42B, CRISP266_FORMAT_Y422},     {GST_VIDEO_FORMAT_I420, CRISP266_FORMAT_Y420},
    {GST_VIDEO_FORMAT_YV12, CRISP266_FORMAT_Y420},     {GST_VIDEO_FORMAT_GRAY8, CRISP266_FORMAT_GRAY},
    {NATIVE(GBR_10), CRISP266_FORMAT_GBR_10},          {NATIVE(Y444_10), CRISP266_FORMAT_Y444_10},
    {NATIVE(I422_10), CRISP266_FORMAT_Y422_10},        {NATIVE(I420_10), CRISP266_FORMAT_Y420_10},
    {NATIVE(GRAY16_), CRISP266_FORMAT_GRAY_10},        {GST_VIDEO_FORMAT_BGR10A2_LE, CRISP266_FORMAT_RGB30_LE},
    {GST_VIDEO_FORMAT_r210, CRISP266_FORMAT_RGB30_BE}, {GST_VIDEO_FORMAT_RGB16, CRISP266_FORMAT_RGB16},
    {GST_VIDEO_FORMAT_RGB15, CRISP266_FORMAT_RGB15},
};

/* By chroma_location. GStreamer has no name for the two sitings at the bottom. */
static const GstVideoChromaSite chroma_sites[] = {GST_VIDEO_CHROMA_SITE_MPEG2, GST_VIDEO_CHROMA_SITE_JPEG,
                                                  GST_VIDEO_CHROMA_SITE_COSITED, GST_VIDEO_CHROMA_SITE_V_COSITED};

/* The stream lists green, blue, red; GStreamer lists red, green, blue. */
static const int display_primary_order[3] = {1, 2, 0};

Crisp266Format gst_crisp266_format_from_video(GstVideoFormat format)
{
    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++)
        if (formats[i].video == format)
            return formats[i].codec;
    g_return_val_if_reached(CRISP266_FORMAT_GRAY);
}

GstVideoFormat gst_crisp266_format_to_video(Crisp266Format format)
{
    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++)
        if (formats[i].codec == format)
            return formats[i].video;
    g_return_val_if_reached(GST_VIDEO_FORMAT_UNKNOWN);
}

Crisp266Image gst_crisp266_image_from_frame(const GstVideoFrame *frame)
{
    gboolean cr_first = GST_VIDEO_FRAME_FORMAT(frame) == GST_VIDEO_FORMAT_YV12;
    Crisp266Image image = {
        .format = gst_crisp266_format_from_video(GST_VIDEO_FRAME_FORMAT(frame)),
        .width = GST_VIDEO_FRAME_WIDTH(frame),
        .height = GST_VIDEO_FRAME_HEIGHT(frame),
    };

    for (guint i = 0; i < GST_VIDEO_FRAME_N_PLANES(frame); i++) {
        guint plane = cr_first && i > 0 ? 3 - i : i;

        image.planes[i] = GST_VIDEO_FRAME_PLANE_DATA(frame, plane);
        image.strides[i] = GST_VIDEO_FRAME_PLANE_STRIDE(frame, plane);
    }
    return image;
}

static void read_hdr(Crisp266Colour *colour, const GstCaps *caps)
{
    GstVideoMasteringDisplayInfo display;
    GstVideoContentLightLevel light;

    colour->has_mastering_display = gst_video_mastering_display_info_from_caps(&display, caps);
    if (colour->has_mastering_display) {
        for (int i = 0; i < 3; i++) {
            colour->display_primaries[i][0] = display.display_primaries[display_primary_order[i]].x;
            colour->display_primaries[i][1] = display.display_primaries[display_primary_order[i]].y;
        }
        colour->white_point[0] = display.white_point.x;
        colour->white_point[1] = display.white_point.y;
        colour->max_luminance = display.max_display_mastering_luminance;
        colour->min_luminance = display.min_display_mastering_luminance;
    }
    colour->has_light_level = gst_video_content_light_level_from_caps(&light, caps);
    if (colour->has_light_level) {
        colour->max_content_light = light.max_content_light_level;
        colour->max_average_light = light.max_frame_average_light_level;
    }
}

Crisp266Colour gst_crisp266_colour_from_caps(const GstVideoInfo *info, const GstCaps *caps)
{
    Crisp266Colour colour = {
        .primaries = (uint8_t)gst_video_color_primaries_to_iso(info->colorimetry.primaries),
        .transfer = (uint8_t)gst_video_transfer_function_to_iso(info->colorimetry.transfer),
        .matrix = (uint8_t)gst_video_color_matrix_to_iso(info->colorimetry.matrix),
        .full_range = info->colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255 ||
                      (info->colorimetry.range == GST_VIDEO_COLOR_RANGE_UNKNOWN && !GST_VIDEO_INFO_IS_YUV(info)),
        .chroma_location = -1,
    };

    for (gsize i = 0; i < G_N_ELEMENTS(chroma_sites); i++)
        if (info->chroma_site == chroma_sites[i])
            colour.chroma_location = (int8_t)i;
    if (info->par_n <= G_MAXUINT16 && info->par_d <= G_MAXUINT16) {
        colour.aspect_width = (uint16_t)info->par_n;
        colour.aspect_height = (uint16_t)info->par_d;
    }
    read_hdr(&colour, caps);
    return colour;
}

void gst_crisp266_colour_apply(const Crisp266Colour *colour, GstVideoInfo *info)
{
    info->colorimetry.range = colour->full_range ? GST_VIDEO_COLOR_RANGE_0_255 : GST_VIDEO_COLOR_RANGE_16_235;
    if (colour->primaries != UNSPECIFIED)
        info->colorimetry.primaries = gst_video_color_primaries_from_iso(colour->primaries);
    if (colour->transfer != UNSPECIFIED)
        info->colorimetry.transfer = gst_video_transfer_function_from_iso(colour->transfer);
    if (colour->matrix != UNSPECIFIED)
        info->colorimetry.matrix = gst_video_color_matrix_from_iso(colour->matrix);
    if (colour->chroma_location >= 0 && colour->chroma_location < (int)G_N_ELEMENTS(chroma_sites))
        info->chroma_site = chroma_sites[colour->chroma_location];
    if (colour->aspect_width && colour->aspect_height) {
        info->par_n = colour->aspect_width;
        info->par_d = colour->aspect_height;
    }
}

void gst_crisp266_colour_add_hdr(const Crisp266Colour *colour, GstCaps *caps)
{
    if (colour->has_mastering_display) {
        GstVideoMasteringDisplayInfo display = {
            .white_point = {colour->white_point[0], colour->white_point[1]},
            .max_display_mastering_luminance = colour->max_luminance,
            .min_display_mastering_luminance = colour->min_luminance,
        };

        for (int i = 0; i < 3; i++) {
            display.display_primaries[display_primary_order[i]].x = colour->display_primaries[i][0];
            display.display_primaries[display_primary_order[i]].y = colour->display_primaries[i][1];
        }
        gst_video_mastering_display_info_add_to_caps(&display, caps);
    }
    if (colour->has_light_level) {
        GstVideoContentLightLevel light = {
            .max_content_light_level = colour->max_content_light,
            .max_frame_average_light_level = colour->max_average_light,
        };

        gst_video_content_light_level_add_to_caps(&light, caps);
    }
}
