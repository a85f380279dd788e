/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266webpicture.h"

#include "gstcrisp266crop.h"
#include "gstcrisp266video.h"

gboolean gst_crisp266_web_copier_set_caps(GstCrisp266WebCopier *copier, const GstCaps *caps, GError **error)
{
    GstVideoInfo info;

    if (!gst_video_info_from_caps(&info, caps)) {
        g_set_error_literal(error, CRISP266_ERROR, CRISP266_ERROR_SETTINGS, "the caps do not describe raw video");
        return FALSE;
    }
    if ((gint64)info.width * info.height > CRISP266_MAX_PIXELS) {
        g_set_error(error, CRISP266_ERROR, CRISP266_ERROR_LIMIT, "a picture of %dx%d is past the limit of %d pixels",
                    info.width, info.height, CRISP266_MAX_PIXELS);
        return FALSE;
    }
    copier->info = info;
    copier->colour = gst_crisp266_colour_from_caps(&info, caps);
    return TRUE;
}

void gst_crisp266_web_copier_clear(GstCrisp266WebCopier *copier)
{
    if (copier->pool)
        gst_buffer_pool_set_active(copier->pool, FALSE);
    gst_clear_object(&copier->pool);
}

/* The pool has no limit, but each viewer holds one picture at most. */
static GstBuffer *take_storage(GstCrisp266WebCopier *copier, gsize size)
{
    GstBuffer *buffer = NULL;

    if (!copier->pool || copier->pool_size != size) {
        gst_crisp266_web_copier_clear(copier);
        copier->pool = gst_buffer_pool_new();
        copier->pool_size = size;

        GstStructure *config = gst_buffer_pool_get_config(copier->pool);
        gst_buffer_pool_config_set_params(config, NULL, (guint)size, 0, 0);
        gst_buffer_pool_set_config(copier->pool, config);
        gst_buffer_pool_set_active(copier->pool, TRUE);
    }
    gst_buffer_pool_acquire_buffer(copier->pool, &buffer, NULL);
    return buffer;
}

static void copy_samples(const Crisp266Image *to, const Crisp266Image *from, const GstVideoFormatInfo *format)
{
    int width = format->format == GST_VIDEO_FORMAT_YUY2 ? GST_ROUND_UP_2(from->width) : from->width;

    /* In all our formats, each plane is subsampled and spaced like the component of its number. */
    for (guint i = 0; i < format->n_planes; i++) {
        gsize bytes = (gsize)GST_VIDEO_FORMAT_INFO_SCALE_WIDTH(format, i, width) * (gsize)format->pixel_stride[i];

        for (int y = 0; y < GST_VIDEO_FORMAT_INFO_SCALE_HEIGHT(format, i, from->height); y++)
            memcpy(to->planes[i] + y * to->strides[i], from->planes[i] + y * from->strides[i], bytes);
    }
}

static GstCrisp266WebPicture *copy_image(GstCrisp266WebCopier *copier, const Crisp266Image *image, gint64 captured,
                                         GError **error)
{
    GstVideoInfo info;
    GstVideoFrame storage;

    gst_video_info_set_format(&info, GST_VIDEO_INFO_FORMAT(&copier->info), (guint)image->width, (guint)image->height);
    g_autoptr(GstBuffer) buffer = take_storage(copier, info.size);
    if (!buffer || !gst_video_frame_map(&storage, &info, buffer, GST_MAP_READWRITE)) {
        g_set_error_literal(error, CRISP266_ERROR, CRISP266_ERROR_MEMORY, "there is no memory for a copy");
        return NULL;
    }

    GstCrisp266WebPicture *picture = g_atomic_rc_box_new(GstCrisp266WebPicture);
    *picture = (GstCrisp266WebPicture){gst_crisp266_image_from_frame(&storage), copier->colour, captured,
                                       ++copier->count, storage};
    copy_samples(&picture->image, image, info.finfo);
    return picture;
}

GstCrisp266WebPicture *gst_crisp266_web_copier_copy(GstCrisp266WebCopier *copier, GstBuffer *buffer, gint64 captured,
                                                    GError **error)
{
    GstVideoRectangle area = gst_crisp266_shown_area(buffer, &copier->info);
    GstVideoFrame frame;

    /* A compositor sends such buffers when only the cursor has moved. */
    if (gst_buffer_get_size(buffer) == 0 || GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED) || area.w == 0 ||
        area.h == 0)
        return NULL;
    if (!gst_video_frame_map(&frame, &copier->info, buffer, GST_MAP_READ)) {
        g_set_error(error, CRISP266_ERROR, CRISP266_ERROR_SETTINGS,
                    "a buffer of %" G_GSIZE_FORMAT " bytes cannot be read as %dx%d %s", gst_buffer_get_size(buffer),
                    copier->info.width, copier->info.height, GST_VIDEO_INFO_NAME(&copier->info));
        return NULL;
    }
    Crisp266Image image = gst_crisp266_image_of_area(&frame, area);
    GstCrisp266WebPicture *picture = copy_image(copier, &image, captured, error);
    gst_video_frame_unmap(&frame);
    return picture;
}

static void release_storage(gpointer picture)
{
    gst_video_frame_unmap(&((GstCrisp266WebPicture *)picture)->storage);
}

void gst_crisp266_web_picture_unref(GstCrisp266WebPicture *picture)
{
    g_atomic_rc_box_release_full(picture, release_storage);
}
