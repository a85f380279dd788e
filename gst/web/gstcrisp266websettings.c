/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266websettings.h"

#include "gstcrisp266elements.h"

#define PAYING_EXTENSIONS (CRISP266_EXTENSION_PALETTE_RUNS | CRISP266_EXTENSION_PALETTE_ONE_SWITCH)
/* In kbit/s. No decoder here cares for the level, so it may as well leave room to raise the bitrate. */
#define LEAST_LEVEL_BITRATE 100000

static const struct {
    const gchar *name, *nick, *blurb;
    guint least, most, initial;
    GParamFlags flags;
    glong offset;
} limits[] = {
    {"port", "Port", "TCP port to listen on (0 = any that is free)", 0, G_MAXUINT16, 0, GST_CRISP266_PARAM_READY,
     offsetof(GstCrisp266WebSettings, port)},
    {"max-viewers", "Maximum viewers",
     "Most viewers at once, each of whom costs an encoder; nobody is sent away for it", 0, 256, 8,
     GST_CRISP266_PARAM_PLAYING, offsetof(GstCrisp266WebSettings, max_viewers)},
    {"timeout", "Timeout",
     "How long a connection may take to show the token, and a viewer to acknowledge something, in milliseconds", 100,
     3600000, 15000, GST_CRISP266_PARAM_READY, offsetof(GstCrisp266WebSettings, timeout)},
};

/* The rest concern keyframes, containers and other decoders, or would add delay. */
static const gchar *const adopted[] = {
    "rate-control",
    "qp",
    "qp-min",
    "qp-max",
    "refine",
    "bitrate",
    "vbv-buf-capacity",
    "speed-preset",
    "palette-mode",
    "palette-max-size",
    "ibc",
    "disable-tools",
    "extensions",
    "max-frame-size",
    "threads",
    "slices",
    NULL,
};

static gboolean adopt(GParamSpec *spec)
{
    /* Frames are coded when a viewer is ready, not at the time that a control source knows. */
    spec->flags &= ~(GParamFlags)GST_PARAM_CONTROLLABLE;
    if (g_str_equal(spec->name, "refine"))
        G_PARAM_SPEC_ENUM(spec)->default_value = CRISP266_REFINE_EXACT;
    else if (g_str_equal(spec->name, "extensions"))
        G_PARAM_SPEC_FLAGS(spec)->default_value = PAYING_EXTENSIONS;
    return g_strv_contains(adopted, spec->name);
}

void gst_crisp266_web_settings_install(GObjectClass *klass, guint first_id, GstCrisp266WebSettings *defaults)
{
    GstCrisp266Installer installer = {.klass = klass, .next_id = first_id, .adopt = adopt};

    for (gsize i = 0; i < G_N_ELEMENTS(limits); i++) {
        g_object_class_install_property(klass, installer.next_id++,
                                        g_param_spec_uint(limits[i].name, limits[i].nick, limits[i].blurb,
                                                          limits[i].least, limits[i].most, limits[i].initial,
                                                          limits[i].flags));
        G_STRUCT_MEMBER(guint, defaults, limits[i].offset) = limits[i].initial;
    }
    installer.defaults = &defaults->encoder;
    gst_crisp266_enc_settings_install_own(&installer);
}

/* NULL for a property of the encoder. */
static guint *find_limit(const GstCrisp266WebSettings *settings, const GParamSpec *spec)
{
    for (gsize i = 0; i < G_N_ELEMENTS(limits); i++)
        if (g_str_equal(spec->name, limits[i].name))
            return G_STRUCT_MEMBER_P(settings, limits[i].offset);
    return NULL;
}

void gst_crisp266_web_settings_set(GstCrisp266WebSettings *settings, GParamSpec *spec, const GValue *value)
{
    guint *limit = find_limit(settings, spec);

    if (limit)
        *limit = g_value_get_uint(value);
    else
        gst_crisp266_enc_settings_set(&settings->encoder, spec, value);
}

void gst_crisp266_web_settings_get(const GstCrisp266WebSettings *settings, GParamSpec *spec, GValue *value)
{
    const guint *limit = find_limit(settings, spec);

    if (limit)
        g_value_set_uint(value, *limit);
    else
        gst_crisp266_enc_settings_get(&settings->encoder, spec, value);
}

Crisp266StreamSettings gst_crisp266_web_stream_settings(const GstCrisp266WebSettings *settings)
{
    Crisp266StreamSettings stream = gst_crisp266_enc_stream_settings(&settings->encoder);

    /* A viewer gets frames as they can take them, whatever the source's rate. */
    stream.rate_num = 0;
    stream.rate_den = 1;
    stream.max_bitrate = MAX(stream.max_bitrate, LEAST_LEVEL_BITRATE);
    return stream;
}

gboolean gst_crisp266_web_settings_end_exact(const GstCrisp266WebSettings *settings)
{
    const GstCrisp266EncSettings *encoder = &settings->encoder;

    return encoder->rate_control == CRISP266_RATE_LOSSLESS ||
           (encoder->rate_control != CRISP266_RATE_CQP && encoder->refine == CRISP266_REFINE_EXACT);
}
