/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of crisp266websink that are numbers: its limits, and those of crisp266enc that make sense here. */
#pragma once

#include "gstcrisp266encsettings.h"

typedef struct {
    guint port, max_viewers, timeout;
    GstCrisp266EncSettings encoder;
} GstCrisp266WebSettings;

/* Installs the properties from this id on, and fills in their defaults. */
void gst_crisp266_web_settings_install(GObjectClass *klass, guint first_id, GstCrisp266WebSettings *defaults);

void gst_crisp266_web_settings_set(GstCrisp266WebSettings *settings, GParamSpec *spec, const GValue *value);
void gst_crisp266_web_settings_get(const GstCrisp266WebSettings *settings, GParamSpec *spec, GValue *value);

/* Leaves out what the picture decides. */
Crisp266StreamSettings gst_crisp266_web_stream_settings(const GstCrisp266WebSettings *settings);

/* Whether a picture that has settled equals its source. */
gboolean gst_crisp266_web_settings_end_exact(const GstCrisp266WebSettings *settings);
