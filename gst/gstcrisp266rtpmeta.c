/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266rtpmeta.h"

#include <gst/video/video.h>

static gboolean survives_packing(const GstMetaInfo *info)
{
    const gchar *const *tags = gst_meta_api_type_get_tags(info->api);

    return info->transform_func && (!tags || !tags[0] || (!tags[1] && g_str_equal(tags[0], GST_META_TAG_VIDEO_STR)));
}

/* Reference timestamps are of one kind only if they are of one clock. */
static gboolean same_kind(const GstMeta *a, const GstMeta *b)
{
    if (a->info != b->info)
        return FALSE;
    return a->info->api != GST_REFERENCE_TIMESTAMP_META_API_TYPE ||
           gst_caps_is_equal(((const GstReferenceTimestampMeta *)a)->reference,
                             ((const GstReferenceTimestampMeta *)b)->reference);
}

static guint count_metas(GstBuffer *buffer)
{
    gpointer state = NULL;
    guint count = 0;

    while (gst_buffer_iterate_meta(buffer, &state))
        count++;
    return count;
}

static gboolean is_among_first(GstBuffer *buffer, guint count, const GstMeta *meta)
{
    gpointer state = NULL;

    for (guint i = 0; i < count; i++)
        if (same_kind(gst_buffer_iterate_meta(buffer, &state), meta))
            return TRUE;
    return FALSE;
}

void gst_crisp266_rtp_carry_metas(GstBuffer *to, GstBuffer *from)
{
    GstMetaTransformCopy whole = {.region = FALSE, .size = (gsize)-1};
    guint held = count_metas(to);
    gpointer state = NULL;

    for (GstMeta *meta; (meta = gst_buffer_iterate_meta(from, &state));)
        if (survives_packing(meta->info) && !is_among_first(to, held, meta))
            meta->info->transform_func(to, meta, from, _gst_meta_transform_copy, &whole);
}
