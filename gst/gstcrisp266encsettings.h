/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of crisp266enc. */
#pragma once

#include <crisp266/encoder.h>
#include <gst/gst.h>

/* Follows Crisp266Profile. */
#define GST_CRISP266_PROFILE_AUTO (-1)

typedef enum {
    GST_CRISP266_RGB_AUTO,
    GST_CRISP266_RGB_AS_RGB,
    GST_CRISP266_RGB_AS_YCBCR,
} GstCrisp266RgbCoding;

/* One field for each property. All are as wide as an int, which lets one table serve them. */
typedef struct {
    gint rate_control, speed_preset, palette_mode, profile, refine, rgb_coding;
    guint qp, qp_min, qp_max, bitrate, max_bitrate, vbv_buf_capacity, max_frame_size, palette_max_size;
    guint threads, frame_threads, slices, key_int_max, min_framerate;
    gint roi_qp_offset;
    guint disable_tools, extensions;
    gboolean ibc, intra_refresh, picture_hash, post_stats, aud;

    /* x264enc's. */
    gint pass, rc_lookahead, sync_lookahead;
    guint tune, bframes, ref;
    gboolean sliced_threads, byte_stream, b_adapt;

    gboolean key_int_max_is_set;
} GstCrisp266EncSettings;

typedef struct {
    GObjectClass *klass;
    guint next_id;
    /* For an element that takes only some properties. It may change a spec's default. */
    gboolean (*adopt)(GParamSpec *spec);
    GstCrisp266EncSettings *defaults; /* if not NULL, gets those of all, adopted or not */
    Crisp266FrameSettings frame;      /* the library's defaults */
    Crisp266StreamSettings stream;
} GstCrisp266Installer;

/* Installs a property that lives at this offset of the settings. */
void gst_crisp266_install(GstCrisp266Installer *installer, gsize offset, GParamSpec *spec);

/* Leaves out those that stand for x264enc's. */
void gst_crisp266_enc_settings_install_own(GstCrisp266Installer *installer);
/* Returns the first property id that is still free. */
guint gst_crisp266_enc_settings_install(GObjectClass *klass);

void gst_crisp266_enc_settings_init(GstCrisp266EncSettings *settings, GObjectClass *klass);
void gst_crisp266_enc_settings_set(GstCrisp266EncSettings *settings, GParamSpec *spec, const GValue *value);
void gst_crisp266_enc_settings_get(const GstCrisp266EncSettings *settings, GParamSpec *spec, GValue *value);
GstStructure *gst_crisp266_enc_settings_describe(const GstCrisp266EncSettings *settings, GObjectClass *klass);

/* These leave out what the caps and the buffer decide. */
Crisp266StreamSettings gst_crisp266_enc_stream_settings(const GstCrisp266EncSettings *settings);
Crisp266FrameSettings gst_crisp266_enc_frame_settings(const GstCrisp266EncSettings *settings);
