/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266rtpprofile.h"

#include "gstcrisp266elements.h"
#include "gstcrisp266rtp.h"

/* Each bit of general_profile_idc above the family's two says what the profile adds or gives up. */
#define PROFILE_FAMILY 3
#define PROFILE_INTRA 8
#define PROFILE_MULTILAYER 16
#define PROFILE_444 32
#define PROFILE_STILL_PICTURE 64

#define MOST_IDS 256

typedef struct {
    int id;
    const char *name;
} Name;

/* GStreamer's parser and its demuxers spell the 4:4:4 profiles differently. */
static const Name profiles[] = {
    {1, "main-10"},
    {33, "main-10-444"},
    {33, "main-444-10"},
    {17, "multilayer-main-10"},
    {49, "multilayer-main-10-444"},
    {49, "multilayer-main-444-10"},
    {65, "main-10-still-picture"},
    {97, "main-10-444-still-picture"},
    {97, "main-444-10-still-picture"},
    {2, "main-12"},
    {34, "main-12-444"},
    {34, "main-444-12"},
    {35, "main-16-444"},
    {35, "main-444-16"},
    {10, "main-12-intra"},
    {42, "main-12-444-intra"},
    {42, "main-444-12-intra"},
    {43, "main-16-444-intra"},
    {43, "main-444-16-intra"},
    {66, "main-12-still-picture"},
    {98, "main-12-444-still-picture"},
    {98, "main-444-12-still-picture"},
    {99, "main-16-444-still-picture"},
    {99, "main-444-16-still-picture"},
    {0},
};
static const Name tiers[] = {{0, "main"}, {1, "high"}, {0}};
static const Name levels[] = {{16, "1"},    {32, "2"},    {35, "2.1"},   {48, "3"},   {51, "3.1"}, {64, "4"},
                              {67, "4.1"},  {80, "5"},    {83, "5.1"},   {86, "5.2"}, {96, "6"},   {99, "6.1"},
                              {102, "6.2"}, {105, "6.3"}, {255, "15.5"}, {0}};

static gboolean profile_covers(int receiver, int stream)
{
    int added = PROFILE_MULTILAYER | PROFILE_444, given_up = PROFILE_INTRA | PROFILE_STILL_PICTURE;

    return (receiver & PROFILE_FAMILY) >= (stream & PROFILE_FAMILY) && !(stream & ~receiver & added) &&
           !(receiver & ~stream & given_up);
}

static gboolean is_at_least(int receiver, int stream)
{
    return receiver >= stream;
}

typedef struct {
    const char *rtp_field, *stream_field;
    const Name *names;
    gboolean (*covers)(int receiver, int stream);
} Field;

static const Field all_fields[] = {
    {"profile-id", "profile", profiles, profile_covers},
    {"tier-flag", "tier", tiers, is_at_least},
    {"level-id", "level", levels, is_at_least},
};

/* SDP gives strings, and a launch line without a cast gives numbers. `form` gets the id in the one that is allowed. */
static gboolean allows_id(const GValue *allowed, int id, GValue *form)
{
    g_auto(GValue) text = G_VALUE_INIT, number = G_VALUE_INIT;

    g_value_take_string(g_value_init(&text, G_TYPE_STRING), g_strdup_printf("%d", id));
    g_value_set_int(g_value_init(&number, G_TYPE_INT), id);
    return gst_value_intersect(form, allowed, &text) || gst_value_intersect(form, allowed, &number);
}

static gboolean find_covering_id(const Field *field, const GValue *allowed, int stream, GValue *form)
{
    if (allows_id(allowed, stream, form))
        return TRUE;
    for (int id = 0; id < MOST_IDS; id++)
        if (field->covers(id, stream) && allows_id(allowed, id, form))
            return TRUE;
    return FALSE;
}

/* False if no stream will do. */
static gboolean restrict_field(GstStructure *stream, const Field *field, const GstStructure *receiver, gboolean exact)
{
    const GValue *allowed = gst_structure_get_value(receiver, field->rtp_field);
    g_auto(GValue) names = G_VALUE_INIT;

    if (!allowed)
        return TRUE;
    g_value_init(&names, GST_TYPE_LIST);
    for (const Name *name = field->names; name->name; name++) {
        g_auto(GValue) value = G_VALUE_INIT;

        g_value_set_static_string(g_value_init(&value, G_TYPE_STRING), name->name);
        if (exact ? allows_id(allowed, name->id, NULL) : find_covering_id(field, allowed, name->id, NULL))
            gst_value_list_append_value(&names, &value);
    }
    guint count = gst_value_list_get_size(&names);
    if (count > 0)
        gst_structure_set_value(stream, field->stream_field, count > 1 ? &names : gst_value_list_get_value(&names, 0));
    return count > 0;
}

static gboolean allows_encoding(const GstStructure *receiver, const char *encoding_name)
{
    const GValue *allowed = gst_structure_get_value(receiver, "encoding-name");
    g_auto(GValue) name = G_VALUE_INIT;

    g_value_set_static_string(g_value_init(&name, G_TYPE_STRING), encoding_name);
    return !allowed || gst_value_intersect(NULL, allowed, &name);
}

static GstCaps *add_streams(GstCaps *streams, const char *description, const GstStructure *receiver, gboolean exact)
{
    g_autoptr(GstStructure) stream = gst_structure_new_from_string(description);

    for (gsize i = 0; i < G_N_ELEMENTS(all_fields); i++)
        if (!restrict_field(stream, &all_fields[i], receiver, exact))
            return streams;
    return gst_caps_merge_structure(streams, g_steal_pointer(&stream));
}

GstCaps *gst_crisp266_rtp_streams_for(const GstCaps *receivers)
{
    GstCaps *streams = gst_caps_new_empty();

    for (int exact = TRUE; exact >= FALSE; exact--) {
        for (guint i = 0; i < gst_caps_get_size(receivers); i++) {
            const GstStructure *receiver = gst_caps_get_structure(receivers, i);

            if (allows_encoding(receiver, GST_CRISP266_RTP_STANDARD_NAME))
                streams =
                    add_streams(streams, GST_CRISP266_STANDARD_TYPE GST_CRISP266_ACCESS_UNIT_FIELDS, receiver, exact);
            if (allows_encoding(receiver, GST_CRISP266_RTP_EXTENDED_NAME))
                streams =
                    add_streams(streams, GST_CRISP266_EXTENDED_TYPE GST_CRISP266_ACCESS_UNIT_FIELDS, receiver, exact);
        }
    }
    return streams;
}

static gboolean fit_field(GstStructure *fields, const Field *field, const GstStructure *receiver)
{
    const GValue *allowed = gst_structure_get_value(receiver, field->rtp_field);
    const gchar *own = gst_structure_get_string(fields, field->rtp_field);
    GValue form = G_VALUE_INIT;

    if (!allowed || !own)
        return TRUE;
    if (!find_covering_id(field, allowed, (int)g_ascii_strtoll(own, NULL, 10), &form))
        return FALSE;
    gst_structure_take_value(fields, field->rtp_field, &form);
    return TRUE;
}

static gboolean fit_fields(GstStructure *fields, const GstStructure *receiver)
{
    for (gsize i = 0; i < G_N_ELEMENTS(all_fields); i++)
        if (!fit_field(fields, &all_fields[i], receiver))
            return FALSE;
    return TRUE;
}

gboolean gst_crisp266_rtp_fit_receiver(GstStructure *fields, const GstCaps *receivers)
{
    for (guint i = 0; i < gst_caps_get_size(receivers); i++) {
        const GstStructure *receiver = gst_caps_get_structure(receivers, i);
        g_autoptr(GstStructure) trial = gst_structure_copy(fields);

        if (fit_fields(trial, receiver))
            return fit_fields(fields, receiver);
    }
    return FALSE;
}
