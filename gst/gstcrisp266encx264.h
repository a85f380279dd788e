/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that let a launch line written for x264enc run with crisp266enc. */
#pragma once

#include "gstcrisp266encsettings.h"

void gst_crisp266_x264_install(GstCrisp266Installer *installer);

/* The property pass is another view of rate-control. Call this with the field that has just been set. */
void gst_crisp266_x264_align(GstCrisp266EncSettings *settings, const gint *field);

/* Folds the others into the encoder's own settings. Fails with the name of one that cannot be met. */
gboolean gst_crisp266_x264_apply(GstCrisp266EncSettings *settings, GError **error);
