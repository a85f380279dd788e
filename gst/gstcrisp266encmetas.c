/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266encmetas.h"

#include "gstcrisp266encdebug.h"

void gst_crisp266_register_frame_meta(void)
{
    const gchar *no_tags[] = {NULL};

    gst_meta_register_custom(GST_CRISP266_FRAME_META_NAME, no_tags, NULL, NULL, NULL);
}

/* Takes a string as gst-launch would, or any type that converts. */
static gboolean convert_value(GParamSpec *spec, const GValue *given, GValue *value)
{
    const gchar *text = G_VALUE_HOLDS_STRING(given) ? g_value_get_string(given) : NULL;
    gboolean converted = text ? gst_value_deserialize(value, text) : g_value_transform(given, value);

    return converted && !g_param_value_validate(spec, value);
}

static gboolean override_field(GstCrisp266EncSettings *settings, GParamSpec *spec, const GValue *given)
{
    g_auto(GValue) value = G_VALUE_INIT;

    if (!spec || !(spec->flags & GST_PARAM_CONTROLLABLE))
        return FALSE;
    if (!convert_value(spec, given, g_value_init(&value, spec->value_type)))
        return FALSE;
    gst_crisp266_enc_settings_set(settings, spec, &value);
    return TRUE;
}

void gst_crisp266_apply_frame_meta(GstCrisp266EncSettings *settings, GstBuffer *buffer, GstElement *element)
{
    GstCustomMeta *meta = gst_buffer_get_custom_meta(buffer, GST_CRISP266_FRAME_META_NAME);
    const GstStructure *fields = meta ? gst_custom_meta_get_structure(meta) : NULL;

    for (gint i = 0; fields && i < gst_structure_n_fields(fields); i++) {
        const gchar *name = gst_structure_nth_field_name(fields, (guint)i);
        GParamSpec *spec = g_object_class_find_property(G_OBJECT_GET_CLASS(element), name);

        if (!override_field(settings, spec, gst_structure_get_value(fields, name)))
            GST_ELEMENT_WARNING(element, LIBRARY, SETTINGS,
                                ("Ignoring '%s' in a frame's meta: not a per-frame property, or a bad value", name),
                                (NULL));
    }
}

/* Other encoders name the field delta-qp too, so a region made for one of them serves if none is made for us. */
static int region_offset(GstVideoRegionOfInterestMeta *region, int fallback)
{
    const GstStructure *own = gst_video_region_of_interest_meta_get_param(region, "roi/crisp266");
    gint offset = fallback;

    for (GList *param = region->params; param; param = param->next)
        if ((!own || param->data == own) && gst_structure_get_int(param->data, "delta-qp", &offset))
            break;
    if (offset < -CRISP266_MAX_QP || offset > CRISP266_MAX_QP)
        GST_DEBUG("clamping a region's delta-qp of %d", offset);
    return CLAMP(offset, -CRISP266_MAX_QP, CRISP266_MAX_QP);
}

void gst_crisp266_collect_regions(GArray *regions, GstBuffer *buffer, GstVideoRectangle area, int default_offset)
{
    gpointer state = NULL;
    GstMeta *meta;

    g_array_set_size(regions, 0);
    while ((meta = gst_buffer_iterate_meta_filtered(buffer, &state, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE))) {
        GstVideoRegionOfInterestMeta *given = (GstVideoRegionOfInterestMeta *)meta;
        Crisp266Region region = {(int)MIN(given->x, CRISP266_MAX_SIDE) - area.x,
                                 (int)MIN(given->y, CRISP266_MAX_SIDE) - area.y, (int)MIN(given->w, CRISP266_MAX_SIDE),
                                 (int)MIN(given->h, CRISP266_MAX_SIDE), region_offset(given, default_offset)};

        g_array_append_val(regions, region);
    }
}
