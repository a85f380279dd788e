/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266crop.h"

#include "gstcrisp266video.h"

gboolean gst_crisp266_is_cropped(GstBuffer *buffer)
{
    const GstVideoCropMeta *crop = gst_buffer_get_video_crop_meta(buffer);

    return crop && crop->width > 0 && crop->height > 0;
}

GstVideoRectangle gst_crisp266_shown_area(GstBuffer *buffer, const GstVideoInfo *info)
{
    if (!gst_crisp266_is_cropped(buffer))
        return (GstVideoRectangle){0, 0, info->width, info->height};

    const GstVideoCropMeta *crop = gst_buffer_get_video_crop_meta(buffer);
    const GstVideoMeta *layout = gst_buffer_get_video_meta(buffer);
    guint width = layout ? layout->width : (guint)info->width, height = layout ? layout->height : (guint)info->height;
    guint left = MIN(crop->x, width), right = left + MIN(crop->width, width - left);
    guint top = MIN(crop->y, height), bottom = top + MIN(crop->height, height - top);

    /* A line of YUY2 cannot start inside a pair of pixels, and the one to the left is not to be shown. */
    if (GST_VIDEO_INFO_FORMAT(info) == GST_VIDEO_FORMAT_YUY2)
        left = MIN(GST_ROUND_UP_2(left), right);
    return (GstVideoRectangle){(gint)left, (gint)top, (gint)(right - left), (gint)(bottom - top)};
}

Crisp266Image gst_crisp266_image_of_area(const GstVideoFrame *frame, GstVideoRectangle area)
{
    Crisp266Image image = gst_crisp266_image_from_frame(frame);
    const GstVideoFormatInfo *format = frame->info.finfo;

    image.width = area.w;
    image.height = area.h;
    /* In all our formats, each plane is subsampled and spaced like the component of its number. */
    for (guint i = 0; i < GST_VIDEO_FRAME_N_PLANES(frame); i++)
        image.planes[i] += (area.y >> format->h_sub[i]) * image.strides[i] +
                           (ptrdiff_t)(area.x >> format->w_sub[i]) * format->pixel_stride[i];
    return image;
}
