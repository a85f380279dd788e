/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266websink.h"

#define PACKAGE "crisp266"

static gboolean plugin_init(GstPlugin *plugin)
{
    return GST_ELEMENT_REGISTER(crisp266websink, plugin);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, crisp266web, "Shares a screen with web browsers", plugin_init,
                  PACKAGE_VERSION, "LGPL", PACKAGE, "Unknown package origin")
