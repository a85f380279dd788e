/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Recognises byte streams, standard and extended. */
#include "gstcrisp266elements.h"
#include "gstcrisp266nal.h"

#define MOST_PROBED_BYTES (32 * 1024)
#define FEWEST_PROBED_BYTES 8
#define LAST_LAYER 55
#define FIRST_GSTREAMER_WITH_H266 26

/* Upstream may not have as much as we would like to see. */
static const guint8 *peek_start(GstTypeFind *find, gsize *size)
{
    guint64 length = gst_type_find_get_length(find);

    for (*size = length ? MIN(length, MOST_PROBED_BYTES) : MOST_PROBED_BYTES; *size >= FEWEST_PROBED_BYTES;
         *size /= 2) {
        const guint8 *data = gst_type_find_peek(find, 0, (guint)*size);

        if (data)
            return data;
    }
    return NULL;
}

/* A container holds start codes too, but does not begin with one. */
static gboolean begins_with_start_code(const guint8 *data, gsize size)
{
    gsize zeros = 0;

    while (zeros < size && data[zeros] == 0)
        zeros++;
    return zeros >= 2 && zeros < size && data[zeros] == 1;
}

/* A bit for each type of unit seen; none if any header is impossible, as those of H.264 and H.265 are. */
static guint32 collect_types(const guint8 *data, gsize size)
{
    guint32 types = 0;
    GstCrisp266Nal nal;

    for (gsize offset = 0; gst_crisp266_next_nal(data, size, &offset, &nal);) {
        if (!gst_crisp266_nal_is_valid(nal.data) || nal.data[0] > LAST_LAYER)
            return 0;
        types |= 1U << gst_crisp266_nal_type(nal.data);
    }
    return types;
}

static void suggest(GstTypeFind *find, const char *media_type, GstCrisp266NalType sps_type)
{
    gsize size;
    const guint8 *data = peek_start(find, &size);
    guint32 types = data && begins_with_start_code(data, size) ? collect_types(data, size) : 0;

    if (types & 1U << sps_type)
        gst_type_find_suggest_simple(find,
                                     types & 1U << GST_CRISP266_NAL_PPS ? GST_TYPE_FIND_MAXIMUM : GST_TYPE_FIND_LIKELY,
                                     media_type, "stream-format", G_TYPE_STRING, "byte-stream", NULL);
}

static void find_standard(GstTypeFind *find, G_GNUC_UNUSED gpointer data)
{
    suggest(find, GST_CRISP266_STANDARD_TYPE, GST_CRISP266_NAL_SPS);
}

static void find_extended(GstTypeFind *find, G_GNUC_UNUSED gpointer data)
{
    suggest(find, GST_CRISP266_EXTENDED_TYPE, GST_CRISP266_NAL_EXTENDED_SPS);
}

static gboolean register_typefinder(GstPlugin *plugin, const char *media_type, GstTypeFindFunction function,
                                    const char *extensions)
{
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple(media_type);

    return gst_type_find_register(plugin, media_type, GST_RANK_PRIMARY + 1, function, extensions, caps, NULL, NULL);
}

/* The registry may still be incomplete here, so the version must tell whether GStreamer has its own. */
gboolean gst_crisp266_register_typefinders(GstPlugin *plugin)
{
    guint major, minor, micro, nano;

    gst_version(&major, &minor, &micro, &nano);
    if (minor < FIRST_GSTREAMER_WITH_H266 &&
        !register_typefinder(plugin, GST_CRISP266_STANDARD_TYPE, find_standard, "266,h266,vvc"))
        return FALSE;
    return register_typefinder(plugin, GST_CRISP266_EXTENDED_TYPE, find_extended, "c266");
}
