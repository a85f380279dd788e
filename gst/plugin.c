/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266elements.h"

#define PACKAGE "crisp266"

static gboolean plugin_init(GstPlugin *plugin)
{
    return GST_ELEMENT_REGISTER(crisp266enc, plugin) && GST_ELEMENT_REGISTER(crisp266dec, plugin) &&
           GST_ELEMENT_REGISTER(crisp266pay, plugin) && GST_ELEMENT_REGISTER(crisp266depay, plugin) &&
           gst_crisp266_register_typefinders(plugin);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, crisp266, "Live H.266/VVC encoder and decoder for screens",
                  plugin_init, PACKAGE_VERSION, "LGPL", PACKAGE, "Unknown package origin")
