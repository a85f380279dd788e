/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Recognises byte streams, standard and extended, from their start or from anywhere in them. */
#include "gstcrisp266elements.h"
#include "gstcrisp266nal.h"

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

#define MOST_PROBED_BYTES (32 * 1024)
#define FEWEST_PROBED_BYTES 8
#define LAST_LAYER 55
#define FIRST_GSTREAMER_WITH_H266 26

#define SCAN_STEP 4096
/* A start code, a header and the byte after it. */
#define UNIT_START_SIZE 6
/* How far a stream that is joined part-way is searched: for any unit, and for an SPS, which tells its type. */
#define MOST_BYTES_BEFORE_UNIT (1 << 20)
#define MOST_BYTES_BEFORE_SPS (16 << 20)
/* The typefind element gives up on a stream that is pushed at 128 KiB, so near that one unit has to do. */
#define BYTES_FOR_ONE_UNIT (96 << 10)
/* This beats the guess of GStreamer's H.265 typefinder, to which slices of ours look like its own. */
#define PROBABILITY_WITHOUT_SPS (GST_TYPE_FIND_POSSIBLE + 1)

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

static void suggest(GstTypeFind *find, guint probability, const char *media_type)
{
    GST_INFO("suggesting %s with a probability of %u", media_type, probability);
    gst_type_find_suggest_simple(find, probability, media_type, "stream-format", G_TYPE_STRING, "byte-stream", NULL);
}

static void find_start(GstTypeFind *find, const char *media_type, GstCrisp266NalType sps_type)
{
    gsize size;
    const guint8 *data = peek_start(find, &size);
    guint32 types = data && begins_with_start_code(data, size) ? collect_types(data, size) : 0;

    GST_LOG("looking for %s in %" G_GSIZE_FORMAT " bytes: unit types 0x%08x", media_type, size, types);
    if (types & 1U << sps_type)
        suggest(find, types & 1U << GST_CRISP266_NAL_PPS ? GST_TYPE_FIND_MAXIMUM : GST_TYPE_FIND_LIKELY, media_type);
}

static void find_standard(GstTypeFind *find, G_GNUC_UNUSED gpointer data)
{
    find_start(find, GST_CRISP266_STANDARD_TYPE, GST_CRISP266_NAL_SPS);
}

static void find_extended(GstTypeFind *find, G_GNUC_UNUSED gpointer data)
{
    find_start(find, GST_CRISP266_EXTENDED_TYPE, GST_CRISP266_NAL_EXTENDED_SPS);
}

typedef struct {
    guint64 bytes;
    guint units;
    guint32 types; /* a bit for each */
    gboolean foreign;
} Scan;

/* Without parameter sets there is little to go by, so only the base layer passes. The first slice of an H.265 picture
 * may have the header of a trailing one of ours; its two set bits would then call that a point of entry. */
static gboolean is_plausible_unit(const guint8 *header)
{
    guint type = gst_crisp266_nal_type(header);
    gboolean claims_entry = header[GST_CRISP266_NAL_HEADER_SIZE] >> 6 == 3;

    return header[0] == 0 && gst_crisp266_nal_is_valid(header) && type <= GST_CRISP266_NAL_EXTENDED_SPS &&
           !(type == GST_CRISP266_NAL_TRAIL && claims_entry);
}

/* Inside a unit, two zeros are followed by at least 3. That rules out containers and most other data at once. */
static void scan_at(Scan *scan, const guint8 *data)
{
    if (data[0] != 0 || data[1] != 0 || data[2] > 2)
        return;
    if (data[2] != 1) {
        scan->foreign = data[2] == 2 || data[3] > 1;
        return;
    }
    const guint8 *header = data + GST_CRISP266_START_CODE_SIZE;
    scan->foreign = !is_plausible_unit(header);
    scan->types |= 1U << gst_crisp266_nal_type(header);
    scan->units++;
}

/* False at the end of what upstream has. */
static gboolean scan_further(Scan *scan, GstTypeFind *find)
{
    const guint8 *data = NULL;
    guint size = SCAN_STEP;

    while (size >= UNIT_START_SIZE && !(data = gst_type_find_peek(find, (gint64)scan->bytes, size)))
        size /= 2;
    for (guint i = 0; data && i + UNIT_START_SIZE <= size && !scan->foreign; i++, scan->bytes++)
        scan_at(scan, data + i);
    return data != NULL;
}

static gboolean has_parameter_sets(const Scan *scan)
{
    return scan->types & (1U << GST_CRISP266_NAL_SPS | 1U << GST_CRISP266_NAL_EXTENDED_SPS) &&
           scan->types & 1U << GST_CRISP266_NAL_PPS;
}

static gboolean needs_more(const Scan *scan)
{
    return !scan->foreign && !has_parameter_sets(scan) &&
           scan->bytes < (scan->units > 0 ? MOST_BYTES_BEFORE_SPS : MOST_BYTES_BEFORE_UNIT);
}

/* Waiting for an SPS is no option in a live stream: another typefinder would take it, or the search would end. */
static void find_middle(GstTypeFind *find, G_GNUC_UNUSED gpointer data)
{
    Scan scan = {0};

    while (needs_more(&scan) && scan_further(&scan, find))
        continue;
    GST_DEBUG("%u units of types 0x%08x in %" G_GUINT64_FORMAT " bytes%s", scan.units, scan.types, scan.bytes,
              scan.foreign ? ", and then something that is not H.266" : "");
    if (!scan.foreign && scan.units >= (scan.bytes >= BYTES_FOR_ONE_UNIT ? 1 : 2))
        suggest(find, has_parameter_sets(&scan) ? GST_TYPE_FIND_MAXIMUM : PROBABILITY_WITHOUT_SPS,
                scan.types & 1U << GST_CRISP266_NAL_EXTENDED_SPS ? GST_CRISP266_EXTENDED_TYPE
                                                                 : GST_CRISP266_STANDARD_TYPE);
}

static gboolean register_for_start(GstPlugin *plugin, const char *media_type, GstTypeFindFunction function,
                                   const char *extensions)
{
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple(media_type);

    return gst_type_find_register(plugin, media_type, GST_RANK_PRIMARY + 1, function, extensions, caps, NULL, NULL);
}

/* It comes early, since some typefinders are sure of whatever begins with the right byte. */
static gboolean register_for_middle(GstPlugin *plugin)
{
    g_autoptr(GstCaps) caps = gst_caps_from_string(GST_CRISP266_STANDARD_TYPE "; " GST_CRISP266_EXTENDED_TYPE);

    return gst_type_find_register(plugin, "crisp266-mid-stream", GST_RANK_PRIMARY + 1, find_middle, NULL, caps, NULL,
                                  NULL);
}

/* The registry may still be incomplete here, so the version must tell whether GStreamer has its own. */
gboolean gst_crisp266_register_typefinders(GstPlugin *plugin)
{
    guint major, minor, micro, nano;

    GST_DEBUG_CATEGORY_INIT(debug_category, "crisp266typefind", 0, "crisp266 typefinders");
    gst_version(&major, &minor, &micro, &nano);
    if (minor < FIRST_GSTREAMER_WITH_H266 &&
        !register_for_start(plugin, GST_CRISP266_STANDARD_TYPE, find_standard, "266,h266,vvc"))
        return FALSE;
    return register_for_start(plugin, GST_CRISP266_EXTENDED_TYPE, find_extended, "c266") && register_for_middle(plugin);
}
