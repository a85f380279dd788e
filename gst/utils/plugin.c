/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266utils.h"

#define PACKAGE "crisp266"

static gboolean plugin_init(GstPlugin *plugin)
{
    return GST_ELEMENT_REGISTER(crisp266castsrc, plugin) && GST_ELEMENT_REGISTER(crisp266pace, plugin) &&
           GST_ELEMENT_REGISTER(crisp266rtpfollow, plugin) && GST_ELEMENT_REGISTER(crisp266rtptcpsrc, plugin);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, crisp266utils,
                  "Captures screen casts, paces frames, and outlives RTP senders", plugin_init, PACKAGE_VERSION, "LGPL",
                  PACKAGE, "Unknown package origin")
