/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266encnegotiate.h"

#include "gstcrisp266elements.h"
#include "gstcrisp266encdebug.h"
#include "gstcrisp266peers.h"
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
    const GstCrisp266Request *request;
    GstCrisp266Destination destination;
    GstCrisp266StreamFormat stream_format;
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
        GST_DEBUG_OBJECT(search->request->element, "not in %s: %s", search->profile_name, search->error->message);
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

static gboolean allows_profile(const GstCrisp266EncSettings *settings, const GstStructure *wish, const Choice *profile)
{
    return (settings->profile == GST_CRISP266_PROFILE_AUTO || settings->profile == profile->value) &&
           allows(wish, "profile", profile->name);
}

static gboolean try_profiles(Search *search)
{
    for (const Choice *profile = profiles; profile->name; profile++) {
        search->stream.profile = (Crisp266Profile)profile->value;
        search->profile_name = profile->name;
        if (allows_profile(search->request->settings, search->wish, profile) && try_tiers(search))
            return TRUE;
    }
    return FALSE;
}

static gboolean try_wishes(Search *search, const GstCaps *wishes)
{
    for (guint i = 0; i < gst_caps_get_size(wishes); i++) {
        search->wish = gst_caps_get_structure(wishes, i);
        if (gst_structure_has_name(search->wish, search->media_type) && allows(search->wish, "alignment", "au") &&
            allows(search->wish, "stream-format", gst_crisp266_stream_format_name(search->stream_format)) &&
            try_profiles(search))
            return TRUE;
    }
    return FALSE;
}

static gboolean is_seekable(const Search *search)
{
    return search->destination.indexed_file || search->stream_format != GST_CRISP266_BYTE_STREAM;
}

/* Fills in what depends on where the stream goes. */
static void suit_destination(Search *search)
{
    const GstCrisp266EncSettings *settings = search->request->settings;
    gboolean periodic = settings->intra_refresh ? is_seekable(search) : !settings->key_int_max_is_set;
    gboolean for_players = search->destination.muxer_is_next || search->stream_format != GST_CRISP266_BYTE_STREAM;

    search->stream.rgb_as_ycbcr =
        settings->rgb_coding == GST_CRISP266_RGB_AUTO ? for_players : settings->rgb_coding == GST_CRISP266_RGB_AS_YCBCR;
    search->stream.access_unit_delimiters = settings->aud || search->destination.mpeg_ts;
    search->stream.key_interval_ms = periodic ? GST_CRISP266_ENTRY_INTERVAL / GST_MSECOND : 0;
}

static gboolean try_stream_formats(Search *search, const GstCaps *wishes)
{
    /* No container knows the extended streams. */
    int last = search->stream.extensions ? GST_CRISP266_BYTE_STREAM : GST_CRISP266_VVC1;

    for (int format = 0; format <= last; format++) {
        search->stream_format = (GstCrisp266StreamFormat)format;
        suit_destination(search);
        if (try_wishes(search, wishes))
            return TRUE;
    }
    return FALSE;
}

static Crisp266StreamSettings describe_stream(const GstCrisp266Request *request)
{
    Crisp266StreamSettings stream = gst_crisp266_enc_stream_settings(request->settings);
    GstVideoInfo info;

    gst_video_info_from_caps(&info, request->input);
    stream.format = gst_crisp266_format_from_video(GST_VIDEO_INFO_FORMAT(&info));
    if (stream.format == CRISP266_FORMAT_RGB30_BE && G_BYTE_ORDER == G_LITTLE_ENDIAN &&
        gst_crisp266_r210_comes_from_x11(GST_VIDEO_ENCODER_SINK_PAD(request->element))) {
        GST_INFO_OBJECT(request->element, "reading the r210 of ximagesrc as the little-endian words that it is");
        stream.format = CRISP266_FORMAT_RGB30_LE;
    }
    stream.width = request->width;
    stream.height = request->height;
    stream.colour = gst_crisp266_colour_from_caps(&info, request->input);
    stream.rate_num = gst_crisp266_rate_varies(&info) ? 0 : info.fps_n;
    stream.rate_den = stream.rate_num ? info.fps_d : 1;
    stream.max_rate_num = info.fps_n;
    stream.max_rate_den = MAX(info.fps_d, 1);
    return stream;
}

static GstCaps *describe_output(const Search *search)
{
    GstCaps *caps = gst_caps_new_simple(
        search->media_type, "stream-format", G_TYPE_STRING, gst_crisp266_stream_format_name(search->stream_format),
        "alignment", G_TYPE_STRING, "au", "profile", G_TYPE_STRING, search->profile_name, "tier", G_TYPE_STRING,
        name_of(tiers, (int)search->info->tier), "level", G_TYPE_STRING, name_of(levels, search->info->level), NULL);

    if (search->stream_format != GST_CRISP266_BYTE_STREAM) {
        g_autoptr(GstBuffer) record = gst_crisp266_make_record(search->stream_format, search->info);

        gst_caps_set_simple(caps, "codec_data", GST_TYPE_BUFFER, record, NULL);
    }
    gst_crisp266_colour_add_hdr(&search->info->colour, caps);
    return caps;
}

static GError *explain_mismatch(const Search *search)
{
    g_autofree gchar *wish = gst_caps_to_string(search->request->downstream);
    int required = search->request->settings->profile;

    return g_error_new(
        CRISP266_ERROR, CRISP266_ERROR_SETTINGS,
        "the output is %s%s, as whole access units in profile %s, but downstream accepts only %s", search->media_type,
        search->stream.extensions ? " in a byte-stream because the extensions property is set" : "",
        required == GST_CRISP266_PROFILE_AUTO ? "main-10-444 or main-10" : name_of(profiles, required), wish);
}

static const char *media_type_of(const GstCrisp266EncSettings *settings)
{
    return settings->extensions ? GST_CRISP266_EXTENDED_TYPE : GST_CRISP266_STANDARD_TYPE;
}

GstCaps *gst_crisp266_enc_negotiate(Crisp266Encoder *encoder, const GstCrisp266Request *request,
                                    GstCrisp266Agreement *agreement, GError **error)
{
    Search search = {
        .encoder = encoder,
        .request = request,
        .destination = gst_crisp266_find_destination(GST_VIDEO_ENCODER_SRC_PAD(request->element)),
        .stream = describe_stream(request),
        .media_type = media_type_of(request->settings),
    };
    g_autoptr(GstCaps) unconstrained = gst_caps_new_empty_simple(search.media_type);

    if (!try_stream_formats(&search, gst_caps_is_any(request->downstream) ? unconstrained : request->downstream)) {
        g_propagate_error(error, search.error ? search.error : explain_mismatch(&search));
        return NULL;
    }
    *agreement = (GstCrisp266Agreement){
        .stream = search.info,
        .input_format = search.stream.format,
        .stream_format = search.stream_format,
        .overhead = gst_crisp266_package_overhead(search.stream_format, search.info),
        .seekable = is_seekable(&search),
        .refreshes = search.stream.key_interval_ms == 0,
    };
    return describe_output(&search);
}

static gboolean only_main_10_is_allowed(const GstCrisp266EncSettings *settings, const GstCaps *downstream)
{
    gboolean allowed[] = {[CRISP266_PROFILE_MAIN_10_444] = FALSE, [CRISP266_PROFILE_MAIN_10] = FALSE};

    for (guint i = 0; i < gst_caps_get_size(downstream); i++) {
        const GstStructure *wish = gst_caps_get_structure(downstream, i);

        for (const Choice *profile = profiles; profile->name; profile++)
            allowed[profile->value] |=
                gst_structure_has_name(wish, media_type_of(settings)) && allows_profile(settings, wish, profile);
    }
    return settings->profile == CRISP266_PROFILE_MAIN_10 ||
           (allowed[CRISP266_PROFILE_MAIN_10] && !allowed[CRISP266_PROFILE_MAIN_10_444]);
}

static GstCaps *fitting_main_10(const GstCaps *raw, gboolean with_rgb)
{
    const GValue *all = gst_structure_get_value(gst_caps_get_structure(raw, 0), "format");
    GstCaps *fitting = gst_caps_copy(raw);
    g_auto(GValue) formats = G_VALUE_INIT;

    g_value_init(&formats, GST_TYPE_LIST);
    for (guint i = 0; i < gst_value_list_get_size(all); i++) {
        const GValue *name = gst_value_list_get_value(all, i);
        const GstVideoFormatInfo *format =
            gst_video_format_get_info(gst_video_format_from_string(g_value_get_string(name)));

        if (GST_VIDEO_FORMAT_INFO_IS_RGB(format) ? with_rgb
                                                 : GST_VIDEO_FORMAT_INFO_IS_GRAY(format) || format->h_sub[1] > 0)
            gst_value_list_append_value(&formats, name);
    }
    gst_caps_set_value(fitting, "format", &formats);
    return fitting;
}

GstCaps *gst_crisp266_enc_codable_caps(GstVideoEncoder *element, const GstCrisp266EncSettings *settings,
                                       const GstCaps *filter)
{
    g_autoptr(GstCaps) downstream = gst_pad_peer_query_caps(GST_VIDEO_ENCODER_SRC_PAD(element), NULL);
    g_autoptr(GstCaps) all = gst_pad_get_pad_template_caps(GST_VIDEO_ENCODER_SINK_PAD(element));

    if (!only_main_10_is_allowed(settings, downstream))
        return g_steal_pointer(&all);

    g_autoptr(GstCaps) ycbcr = fitting_main_10(all, FALSE);
    /* videoconvert would rather give RGB than subsample, and the picture would be converted twice. */
    gboolean detour = filter && gst_caps_can_intersect(filter, ycbcr) &&
                      gst_crisp266_rich_chroma_is_upstream(GST_VIDEO_ENCODER_SINK_PAD(element));

    return detour || settings->rate_control == CRISP266_RATE_LOSSLESS ? g_steal_pointer(&ycbcr)
                                                                      : fitting_main_10(all, TRUE);
}
