/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The debug category that all parts of crisp266enc log to. */
#pragma once

#include <gst/gst.h>

GST_DEBUG_CATEGORY_EXTERN(gst_crisp266_enc_debug);
#define GST_CAT_DEFAULT gst_crisp266_enc_debug
