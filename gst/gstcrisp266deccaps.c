/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266deccaps.h"

static GstStaticCaps decodable_caps = GST_STATIC_CAPS(GST_CRISP266_DEC_PROFILE_CAPS "; " GST_CRISP266_EXTENDED_TYPE);

gboolean gst_crisp266_dec_accepts(const GstCaps *caps)
{
    g_autoptr(GstCaps) decodable = gst_static_caps_get(&decodable_caps);

    return gst_caps_can_intersect(caps, decodable);
}

/* No field is added to a filter, not even downstream's sizes: "filesrc ! video/x-h266" could no longer fix its caps. */
GstCaps *gst_crisp266_dec_sink_caps(GstCaps *filter)
{
    g_autoptr(GstCaps) decodable = gst_static_caps_get(&decodable_caps);

    if (!filter || gst_caps_is_any(filter))
        return gst_caps_ref(decodable);

    GstCaps *result = gst_caps_new_empty();
    for (guint i = 0; i < gst_caps_get_size(filter); i++) {
        g_autoptr(GstCaps) wish = gst_caps_copy_nth(filter, i);
        GstCaps *common = gst_caps_intersect_full(wish, decodable, GST_CAPS_INTERSECT_FIRST);

        if (!gst_caps_is_empty(common) && !gst_structure_has_field(gst_caps_get_structure(wish, 0), "profile")) {
            common = gst_caps_make_writable(common);
            gst_structure_remove_field(gst_caps_get_structure(common, 0), "profile");
        }
        result = gst_caps_merge(result, common);
    }
    return result;
}
