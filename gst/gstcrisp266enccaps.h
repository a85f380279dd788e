/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Agrees on profile, tier and level with whatever is downstream of crisp266enc. */
#pragma once

#include "gstcrisp266encsettings.h"

#include <gst/video/video.h>

/* Configures the encoder for `input` in the first way that `downstream` accepts. Returns what the encoder chose, and
 * in *caps the fields that the base class does not fill in; or NULL with an error that names the obstacle. */
const Crisp266StreamInfo *gst_crisp266_enc_negotiate(Crisp266Encoder *encoder, const GstCrisp266EncSettings *settings,
                                                     const GstCaps *input, const GstCaps *downstream, GstCaps **caps,
                                                     GError **error);
