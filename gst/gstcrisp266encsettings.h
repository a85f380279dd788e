/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of crisp266enc, and the metas that override them for one frame. */
#pragma once

#include <crisp266/encoder.h>
#include <gst/gst.h>

#define GST_CRISP266_FRAME_META_NAME "GstCrisp266FrameMeta"

/* Follows Crisp266Profile. */
#define GST_CRISP266_PROFILE_AUTO (-1)

/* One field for each property. All are as wide as an int, which lets one table serve them. */
typedef struct {
    gint rate_control, speed_preset, palette_mode, profile;
    guint qp, bitrate, max_bitrate, vbv_buf_capacity, max_frame_size, palette_max_size;
    guint threads, frame_threads, slices, key_int_max, min_framerate;
    gint roi_qp_offset;
    guint disable_tools, extensions;
    gboolean ibc, intra_refresh, picture_hash, post_stats;
} GstCrisp266EncSettings;

/* Also registers the frame meta. Returns the first property id that is still free. */
guint gst_crisp266_enc_settings_install(GObjectClass *klass);

void gst_crisp266_enc_settings_init(GstCrisp266EncSettings *settings, GObjectClass *klass);
void gst_crisp266_enc_settings_set(GstCrisp266EncSettings *settings, GParamSpec *spec, const GValue *value);
void gst_crisp266_enc_settings_get(const GstCrisp266EncSettings *settings, GParamSpec *spec, GValue *value);

/* Applies the buffer's frame meta, if it has one. Fields that cannot be applied get a warning from the element. */
void gst_crisp266_enc_settings_override(GstCrisp266EncSettings *settings, GstBuffer *buffer, GstElement *element);

/* Leaves out what the caps decide. */
Crisp266StreamSettings gst_crisp266_enc_stream_settings(const GstCrisp266EncSettings *settings);

/* The result points into `regions`, an array of Crisp266Region that is refilled from the buffer's metas. */
Crisp266FrameSettings gst_crisp266_enc_frame_settings(const GstCrisp266EncSettings *settings, GstBuffer *buffer,
                                                      GArray *regions);
