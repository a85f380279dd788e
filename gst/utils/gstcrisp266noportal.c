/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For builds without libportal. */
#include "gstcrisp266portal.h"

GstCrisp266Portal *gst_crisp266_portal_open(const GstCrisp266PortalCalls *calls, gpointer owner)
{
    calls->failed(owner, "crisp266 was built without libportal");
    return NULL;
}

void gst_crisp266_portal_close(G_GNUC_UNUSED GstCrisp266Portal *self)
{
}
