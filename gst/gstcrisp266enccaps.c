/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266enccaps.h"

#include "gstcrisp266elements.h"
#include "gstcrisp266video.h"

typedef struct {
    const char *name;
    int value;
} Choice;

/* Each list is in order of preference. GStreamer spells the first profile both ways. */
static const Choice profiles[] = {
    {"main-10-444", CRISP266_PROFILE_MAIN_10_444},
    {"main-444-10", CRISP266_PROFILE_MAIN_10_444},
    {"main-10", CRISP266_PROFILE_MAIN_10},
    {0},
};
static const Choice tiers[] = {{"main", CRISP266_TIER_MAIN}, {"high", CRISP266_TIER_HIGH}, {0}};
static const Choice levels[] = {{"1", 16},    {"2", 32},    {"2.1", 35},   {"3", 48},   {"3.1", 51}, {"4", 64},
                                {"4.1", 67},  {"5", 80},    {"5.1", 83},   {"5.2", 86}, {"6", 96},   {"6.1", 99},
                                {"6.2", 102}, {"6.3", 105}, {"15.5", 255}, {0}};
/* Zero leaves tier or level to the encoder. */
static const Choice automatic[] = {{"", 0}, {0}};

typedef struct {
    Crisp266Encoder *encoder;
    Crisp266StreamSettings stream;
    const char *media_type;
    const GstStructure *wish;
    const char *profile_name;
    const Crisp266StreamInfo *info;
    GError *error; /* why the last attempt failed */
} Search;

static gboolean allows(const GstStructure *wish, const char *field, const char *name)
{
    const GValue *allowed = gst_structure_get_value(wish, field);
    g_auto(GValue) value = G_VALUE_INIT;

    g_value_set_static_string(g_value_init(&value, G_TYPE_STRING), name);
    return !allowed || gst_value_intersect(NULL, allowed, &value);
}

static const Choice *choices_for(const GstStructure *wish, const char *field, const Choice *all)
{
    return gst_structure_has_field(wish, field) ? all : automatic;
}

static const char *name_of(const Choice *choices, int value)
{
    while (choices->name && choices->value != value)
        choices++;
    return choices->name;
}

static gboolean try_levels(Search *search)
{
    for (const Choice *level = choices_for(search->wish, "level", levels); level->name; level++) {
        if (!allows(search->wish, "level", level->name))
            continue;
        search->stream.level = level->value;
        g_clear_error(&search->error);
        search->info = crisp266_encoder_configure(search->encoder, &search->stream, &search->error);
        if (search->info)
            return TRUE;
    }
    return FALSE;
}

static gboolean try_tiers(Search *search)
{
    for (const Choice *tier = choices_for(search->wish, "tier", tiers); tier->name; tier++) {
        search->stream.tier = (Crisp266Tier)tier->value;
        if (allows(search->wish, "tier", tier->name) && try_levels(search))
            return TRUE;
    }
    return FALSE;
}

static gboolean try_profiles(Search *search, int required)
{
    if (!gst_structure_has_name(search->wish, search->media_type) ||
        !allows(search->wish, "stream-format", "byte-stream") || !allows(search->wish, "alignment", "au"))
        return FALSE;
    for (const Choice *profile = profiles; profile->name; profile++) {
        search->stream.profile = (Crisp266Profile)profile->value;
        search->profile_name = profile->name;
        if ((required == GST_CRISP266_PROFILE_AUTO || required == profile->value) &&
            allows(search->wish, "profile", profile->name) && try_tiers(search))
            return TRUE;
    }
    return FALSE;
}

static Crisp266StreamSettings describe_stream(const GstCrisp266EncSettings *settings, const GstCaps *input)
{
    Crisp266StreamSettings stream = gst_crisp266_enc_stream_settings(settings);
    GstVideoInfo info;

    gst_video_info_from_caps(&info, input);
    stream.format = gst_crisp266_format_from_video(GST_VIDEO_INFO_FORMAT(&info));
    stream.width = info.width;
    stream.height = info.height;
    stream.colour = gst_crisp266_colour_from_caps(&info, input);
    stream.rate_num = info.flags & GST_VIDEO_FLAG_VARIABLE_FPS ? 0 : info.fps_n;
    stream.rate_den = stream.rate_num ? info.fps_d : 1;
    return stream;
}

static GstCaps *describe_output(const Search *search)
{
    GstCaps *caps = gst_caps_new_simple(search->media_type, "stream-format", G_TYPE_STRING, "byte-stream", "alignment",
                                        G_TYPE_STRING, "au", "profile", G_TYPE_STRING, search->profile_name, "tier",
                                        G_TYPE_STRING, name_of(tiers, (int)search->info->tier), "level", G_TYPE_STRING,
                                        name_of(levels, search->info->level), NULL);

    gst_crisp266_colour_add_hdr(&search->info->colour, caps);
    return caps;
}

static GError *explain_mismatch(const Search *search, int required, const GstCaps *downstream)
{
    g_autofree gchar *wish = gst_caps_to_string(downstream);

    return g_error_new(CRISP266_ERROR, CRISP266_ERROR_SETTINGS,
                       "the output is %s%s, as a byte-stream of whole access units in profile %s, "
                       "but downstream accepts only %s",
                       search->media_type, search->stream.extensions ? " because the extensions property is set" : "",
                       required == GST_CRISP266_PROFILE_AUTO ? "main-10-444 or main-10" : name_of(profiles, required),
                       wish);
}

const Crisp266StreamInfo *gst_crisp266_enc_negotiate(Crisp266Encoder *encoder, const GstCrisp266EncSettings *settings,
                                                     const GstCaps *input, const GstCaps *downstream, GstCaps **caps,
                                                     GError **error)
{
    Search search = {
        .encoder = encoder,
        .stream = describe_stream(settings, input),
        .media_type = settings->extensions ? GST_CRISP266_EXTENDED_TYPE : GST_CRISP266_STANDARD_TYPE,
    };
    g_autoptr(GstCaps) unconstrained = gst_caps_new_empty_simple(search.media_type);
    const GstCaps *wishes = gst_caps_is_any(downstream) ? unconstrained : downstream;

    for (guint i = 0; i < gst_caps_get_size(wishes); i++) {
        search.wish = gst_caps_get_structure(wishes, i);
        if (try_profiles(&search, settings->profile)) {
            *caps = describe_output(&search);
            return search.info;
        }
    }
    g_propagate_error(error, search.error ? search.error : explain_mismatch(&search, settings->profile, downstream));
    return NULL;
}
