/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

GST_DEBUG_CATEGORY_EXTERN(gst_crisp266_web_debug);
#define GST_CAT_DEFAULT gst_crisp266_web_debug

GST_ELEMENT_REGISTER_DECLARE(crisp266websink);
