/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sink's own copy of a frame. It must outlast a silent source, and a source that takes its buffers back. */
#pragma once

#include <crisp266/common.h>
#include <gst/video/video.h>

/* Read-only, and counted by g_atomic_rc_box_acquire(). */
typedef struct {
    Crisp266Image image;
    Crisp266Colour colour;
    gint64 captured; /* on the monotonic clock */
    guint64 number;  /* from 1 */
    GstVideoFrame storage;
} GstCrisp266WebPicture;

/* All zero is a valid start. */
typedef struct {
    GstVideoInfo info;
    Crisp266Colour colour;
    GstBufferPool *pool;
    gsize pool_size;
    guint64 count;
} GstCrisp266WebCopier;

gboolean gst_crisp266_web_copier_set_caps(GstCrisp266WebCopier *copier, const GstCaps *caps, GError **error);
void gst_crisp266_web_copier_clear(GstCrisp266WebCopier *copier);

/* Copies the part of a buffer that is to be shown. NULL without an error if the buffer holds no picture. */
GstCrisp266WebPicture *gst_crisp266_web_copier_copy(GstCrisp266WebCopier *copier, GstBuffer *buffer, gint64 captured,
                                                    GError **error);

void gst_crisp266_web_picture_unref(GstCrisp266WebPicture *picture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GstCrisp266WebPicture, gst_crisp266_web_picture_unref)
