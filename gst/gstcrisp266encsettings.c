/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266encsettings.h"

#include "gstcrisp266elements.h"
#include "gstcrisp266encx264.h"

#define READY GST_CRISP266_PARAM_READY
#define PLAYING GST_CRISP266_PARAM_PLAYING
#define PER_FRAME (GST_CRISP266_PARAM_PLAYING | GST_PARAM_CONTROLLABLE)

/* This file is part of the web plugin too, and a process has one name space for types. */
#ifndef TYPE_PREFIX
#define TYPE_PREFIX "GstCrisp266"
#endif

#define MAX_BITRATE 2048000
#define MAX_THREADS 64
#define MAX_SLICES (CRISP266_MAX_SIDE / 64)
#define MAX_PALETTE_SIZE 31

static const GEnumValue rate_controls[] = {
    {CRISP266_RATE_CQP, "Always at qp", "cqp"},
    {CRISP266_RATE_VBR, "At qp, and coarser only as needed to stay under bitrate", "vbr"},
    {CRISP266_RATE_CBR, "As fine as bitrate allows, with no filler", "cbr"},
    {CRISP266_RATE_LOSSLESS, "The input comes back bit for bit", "lossless"},
    {0},
};

static const GEnumValue refinements[] = {
    {CRISP266_REFINE_DEFAULT, "To qp under vbr, and to quantiser 8 under cbr", "default"},
    {CRISP266_REFINE_EXACT, "With spare bits, until it equals the source", "exact"},
    {0},
};

/* x264enc's further names follow our own. */
static const GEnumValue speed_presets[] = {
    {CRISP266_PRESET_ULTRAFAST, "Least CPU time", "ultrafast"},
    {CRISP266_PRESET_FAST, "Balanced for live use", "fast"},
    {CRISP266_PRESET_SLOW, "Fewest bytes", "slow"},
    {CRISP266_PRESET_ULTRAFAST, "x264enc's superfast: as ultrafast", "superfast"},
    {CRISP266_PRESET_FAST, "x264enc's veryfast: as fast", "veryfast"},
    {CRISP266_PRESET_FAST, "x264enc's faster: as fast", "faster"},
    {CRISP266_PRESET_FAST, "x264enc's medium: as fast", "medium"},
    {CRISP266_PRESET_FAST, "x264enc's None: as fast", "None"},
    {CRISP266_PRESET_SLOW, "x264enc's slower: as slow", "slower"},
    {CRISP266_PRESET_SLOW, "x264enc's veryslow: as slow", "veryslow"},
    {CRISP266_PRESET_SLOW, "x264enc's placebo: as slow", "placebo"},
    {0},
};

static const GEnumValue palette_modes[] = {
    {CRISP266_PALETTE_AUTO, "Where it pays", "auto"},
    {CRISP266_PALETTE_OFF, "Never", "off"},
    {CRISP266_PALETTE_FORCE, "For every block that is not skipped", "force"},
    {0},
};

static const GEnumValue profiles[] = {
    {GST_CRISP266_PROFILE_AUTO, "Main 10 4:4:4, unless downstream takes only Main 10", "auto"},
    {CRISP266_PROFILE_MAIN_10_444, "Keeps the chroma format, and has palette mode", "main-10-444"},
    {CRISP266_PROFILE_MAIN_10, "4:2:0, which any H.266 decoder plays", "main-10"},
    {0},
};

static const GEnumValue rgb_codings[] = {
    {GST_CRISP266_RGB_AUTO, "As YCbCr straight into a muxer, otherwise as RGB", "auto"},
    {GST_CRISP266_RGB_AS_RGB, "As RGB, with no conversion on either side", "rgb"},
    {GST_CRISP266_RGB_AS_YCBCR, "As YCbCr 4:4:4, whose colours FFmpeg shows rightly", "ycbcr"},
    {0},
};

static const GFlagsValue tools[] = {
    {CRISP266_TOOL_PALETTE, "Palette mode", "palette"},
    {CRISP266_TOOL_IBC, "Intra block copy", "ibc"},
    {CRISP266_TOOL_BDPCM, "Block DPCM", "bdpcm"},
    {CRISP266_TOOL_TRANSFORM_SKIP, "Transform skip, and BDPCM with it", "transform-skip"},
    {CRISP266_TOOL_ACT, "Adaptive colour transform", "act"},
    {CRISP266_TOOL_JOINT_CHROMA, "Joint Cb/Cr residuals", "joint-chroma"},
    {CRISP266_TOOL_CCLM, "Chroma predicted from luma", "cclm"},
    {CRISP266_TOOL_ISP, "Intra sub-partitions", "isp"},
    {CRISP266_TOOL_SUBSAMPLE_MOTION, "Motion by fractions of a sample", "subsample-motion"},
    {CRISP266_TOOL_GLYPH_MATCHES, "Glyph-sized exact matches", "glyph-matches"},
    {CRISP266_TOOL_RATE_AWARE_QUANTISATION, "Rate-aware quantisation", "rate-aware-quantisation"},
    {CRISP266_TOOL_BLOCK_QP, "Quantisers for single blocks", "block-qp"},
    {CRISP266_TOOL_DEBLOCKING, "Deblocking filter", "deblocking"},
    {CRISP266_TOOL_WEIGHTED_PREDICTION, "Weighted prediction", "weighted-prediction"},
    {CRISP266_TOOL_B_SLICES, "Low-delay B slices", "b-slices"},
    {CRISP266_TOOL_SEVERAL_REFERENCES, "More than one recent reference picture", "several-references"},
    {CRISP266_TOOL_LONG_TERM_REFERENCES, "Long-term reference pictures", "long-term-references"},
    {CRISP266_TOOL_AFFINE, "Affine motion", "affine"},
    {0},
};

static const GFlagsValue extensions[] = {
    {CRISP266_EXTENSION_PALETTE_RUNS, "Palette indices in one stretch, ahead of their runs", "palette-runs"},
    {CRISP266_EXTENSION_CHROMA_LINES, "Chroma predicted from three reference lines", "chroma-lines"},
    {CRISP266_EXTENSION_FAR_MPM, "Probable intra modes from blocks further away", "far-mpm"},
    {CRISP266_EXTENSION_TWO_SIDED_INTRA, "Intra references on the right and below too", "two-sided-intra"},
    {CRISP266_EXTENSION_SHARED_WEIGHTS, "Prediction weights that both lists share", "shared-weights"},
    {CRISP266_EXTENSION_WEIGHTED_MERGE, "Merge candidates that pair two others", "weighted-merge"},
    {CRISP266_EXTENSION_PALETTE_ONE_SWITCH, "palette-runs with no bypass bin after its indices", "palette-one-switch"},
    {0},
};

/* A spec carries the offset of its field. */
GQuark gst_crisp266_field_quark(void);
G_DEFINE_QUARK(gst_crisp266_field, gst_crisp266_field)

void gst_crisp266_install(GstCrisp266Installer *installer, gsize offset, GParamSpec *spec)
{
    g_param_spec_set_qdata(spec, gst_crisp266_field_quark(), GSIZE_TO_POINTER(offset));
    gboolean is_adopted = !installer->adopt || installer->adopt(spec);

    if (installer->defaults)
        gst_crisp266_enc_settings_set(installer->defaults, spec, g_param_spec_get_default_value(spec));
    if (is_adopted)
        g_object_class_install_property(installer->klass, installer->next_id++, spec);
    else
        g_param_spec_sink(spec);
}

#define INSTALL(field, spec) gst_crisp266_install(installer, offsetof(GstCrisp266EncSettings, field), spec)

static void install_rate_properties(GstCrisp266Installer *installer)
{
    INSTALL(rate_control, g_param_spec_enum("rate-control", "Rate control", "How each frame's quantiser is chosen",
                                            g_enum_register_static(TYPE_PREFIX "RateControl", rate_controls),
                                            (gint)installer->stream.rate_control, READY));
    INSTALL(qp, g_param_spec_uint("qp", "Quantiser",
                                  "Quantisation parameter for cqp, and the quality that vbr aims at; "
                                  "lower is finer, and 6 more doubles the step",
                                  0, CRISP266_MAX_QP, (guint)installer->frame.qp, PER_FRAME));
    INSTALL(qp_min, g_param_spec_uint("qp-min", "Minimum quantiser", "Finest quantiser that vbr and cbr may choose", 0,
                                      CRISP266_MAX_QP, (guint)installer->frame.qp_min, PER_FRAME));
    INSTALL(qp_max, g_param_spec_uint(
                        "qp-max", "Maximum quantiser",
                        "Coarsest quantiser that vbr and cbr may choose; the buffer and max-frame-size still hold", 0,
                        CRISP266_MAX_QP, (guint)installer->frame.qp_max, PER_FRAME));
    INSTALL(refine, g_param_spec_enum("refine", "Refinement", "How far vbr and cbr sharpen what stays still",
                                      g_enum_register_static(TYPE_PREFIX "Refine", refinements),
                                      (gint)installer->frame.refine, PER_FRAME));
    INSTALL(bitrate, g_param_spec_uint("bitrate", "Bitrate", "Ceiling for vbr and target for cbr, in kbit/s", 1,
                                       MAX_BITRATE, (guint)installer->frame.bitrate, PER_FRAME));
    INSTALL(max_bitrate, g_param_spec_uint("max-bitrate", "Maximum bitrate",
                                           "Highest bitrate that will be set while playing, in kbit/s, for the "
                                           "choice of level (0 = bitrate as it is when caps arrive)",
                                           0, MAX_BITRATE, 0, READY));
    INSTALL(vbv_buf_capacity,
            g_param_spec_uint("vbv-buf-capacity", "Buffer capacity",
                              "How far vbr and cbr may run ahead of bitrate, in milliseconds (0 = the default)", 0,
                              60000, (guint)installer->frame.buffer_ms, PLAYING));
    INSTALL(max_frame_size, g_param_spec_uint("max-frame-size", "Maximum frame size",
                                              "Hard cap on every frame, keyframes too, in bytes (0 = none); values "
                                              "below min-frame-size in stats count as that",
                                              0, G_MAXINT, 0, PER_FRAME));
    INSTALL(roi_qp_offset, g_param_spec_int("roi-qp-offset", "Region quantiser offset",
                                            "Added to qp in a region of interest that has no delta-qp parameter",
                                            -CRISP266_MAX_QP, CRISP266_MAX_QP, -6, PLAYING));
    INSTALL(min_framerate, g_param_spec_uint("min-framerate", "Minimum frame rate",
                                             "Repeat the last frame while the source is silent, so that it goes on "
                                             "sharpening, in frames per second (0 = never)",
                                             0, 1000, 0, READY));
}

/* A control source spreads its range over the values that the class counts, so that leaves out the aliases. Names are
 * looked up to the end of the list. */
static GType register_speed_presets(void)
{
    GType type = g_enum_register_static(TYPE_PREFIX "SpeedPreset", speed_presets);
    GEnumClass *presets = g_type_class_ref(type);

    presets->n_values = CRISP266_PRESET_SLOW + 1;
    return type;
}

static void install_tool_properties(GstCrisp266Installer *installer)
{
    INSTALL(speed_preset, g_param_spec_enum("speed-preset", "Speed preset", "Trades CPU time against size",
                                            register_speed_presets(), (gint)installer->frame.preset, PER_FRAME));
    INSTALL(palette_mode, g_param_spec_enum("palette-mode", "Palette mode",
                                            "When blocks are coded as a few colours; Main 10 has no palette mode",
                                            g_enum_register_static(TYPE_PREFIX "PaletteMode", palette_modes),
                                            (gint)installer->frame.palette_mode, PER_FRAME));
    INSTALL(palette_max_size,
            g_param_spec_uint("palette-max-size", "Maximum palette size", "Most colours in one block's palette", 1,
                              MAX_PALETTE_SIZE, (guint)installer->frame.palette_max_size, PER_FRAME));
    INSTALL(ibc, g_param_spec_boolean("ibc", "Intra block copy", "Let blocks copy from earlier parts of their picture",
                                      installer->frame.ibc, PER_FRAME));
    INSTALL(disable_tools,
            g_param_spec_flags("disable-tools", "Disabled tools", "Coding tools to leave out, to measure their gain",
                               g_flags_register_static(TYPE_PREFIX "Tools", tools), 0, READY));
    INSTALL(extensions,
            g_param_spec_flags("extensions", "Extensions",
                               "Coding tools beyond H.266; with any, the output is " GST_CRISP266_EXTENDED_TYPE
                               ", which only crisp266dec decodes",
                               g_flags_register_static(TYPE_PREFIX "Extensions", extensions), 0, READY));
}

static void install_stream_properties(GstCrisp266Installer *installer)
{
    INSTALL(profile, g_param_spec_enum("profile", "Profile", "H.266 profile; downstream must accept it",
                                       g_enum_register_static(TYPE_PREFIX "Profile", profiles),
                                       GST_CRISP266_PROFILE_AUTO, READY));
    INSTALL(rgb_coding,
            g_param_spec_enum("rgb-coding", "RGB coding",
                              "How RGB input is coded; lossless is always RGB, and main-10 always YCbCr 4:2:0",
                              g_enum_register_static(TYPE_PREFIX "RgbCoding", rgb_codings), GST_CRISP266_RGB_AUTO,
                              READY));
    INSTALL(key_int_max, g_param_spec_uint("key-int-max", "Keyframe interval",
                                           "Most frames from one keyframe to the next (0 = only on request); "
                                           "until this is set, a viewer can join at least every 10 seconds",
                                           0, G_MAXINT, 0, READY));
    INSTALL(intra_refresh,
            g_param_spec_boolean("intra-refresh", "Gradual refresh",
                                 "Spread each periodic keyframe over key-int-max frames (60 if that is 0)", FALSE,
                                 READY));
    INSTALL(picture_hash,
            g_param_spec_boolean("picture-hash", "Picture hash",
                                 "Send a checksum of each picture, for decoders to verify", FALSE, READY));
    INSTALL(aud,
            g_param_spec_boolean("aud", "Access unit delimiters",
                                 "Start each access unit with a delimiter, also where no muxer for MPEG-TS demands it",
                                 FALSE, READY));
    INSTALL(threads, g_param_spec_uint("threads", "Threads",
                                       "Number of coding threads (0 = one for each CPU that the process may use)", 0,
                                       MAX_THREADS, 0, READY));
    INSTALL(frame_threads,
            g_param_spec_uint("frame-threads", "Frame threads",
                              "Number of frames coded at once; each past the first adds a frame of latency", 1,
                              CRISP266_MAX_FRAME_THREADS, 1, READY));
    INSTALL(slices,
            g_param_spec_uint("slices", "Slices",
                              "Number of slices in a picture, at most one for each 64 rows (0 = by picture size)", 0,
                              MAX_SLICES, 0, READY));
    INSTALL(post_stats, g_param_spec_boolean("post-stats", "Post statistics",
                                             "Post a crisp266-frame element message for each frame", FALSE, PLAYING));
}

void gst_crisp266_enc_settings_install_own(GstCrisp266Installer *installer)
{
    crisp266_frame_settings_init(&installer->frame, sizeof installer->frame);
    crisp266_stream_settings_init(&installer->stream, sizeof installer->stream);
    install_rate_properties(installer);
    install_tool_properties(installer);
    install_stream_properties(installer);
}

guint gst_crisp266_enc_settings_install(GObjectClass *klass)
{
    GstCrisp266Installer installer = {.klass = klass, .next_id = 1};

    gst_crisp266_enc_settings_install_own(&installer);
    gst_crisp266_x264_install(&installer);
    return installer.next_id;
}

static gsize field_offset(GParamSpec *spec)
{
    return GPOINTER_TO_SIZE(g_param_spec_get_qdata(spec, gst_crisp266_field_quark()));
}

static gboolean is_setting(const GParamSpec *spec, const GObjectClass *klass)
{
    return spec->owner_type == G_OBJECT_CLASS_TYPE(klass) && spec->flags & G_PARAM_WRITABLE;
}

void gst_crisp266_enc_settings_init(GstCrisp266EncSettings *settings, GObjectClass *klass)
{
    guint count;
    g_autofree GParamSpec **specs = g_object_class_list_properties(klass, &count);

    for (guint i = 0; i < count; i++)
        if (is_setting(specs[i], klass))
            gst_crisp266_enc_settings_set(settings, specs[i], g_param_spec_get_default_value(specs[i]));
    settings->key_int_max_is_set = FALSE;
}

void gst_crisp266_enc_settings_set(GstCrisp266EncSettings *settings, GParamSpec *spec, const GValue *value)
{
    gint *field = G_STRUCT_MEMBER_P(settings, field_offset(spec));

    if (G_VALUE_HOLDS_UINT(value))
        *field = (gint)g_value_get_uint(value);
    else if (G_VALUE_HOLDS_ENUM(value))
        *field = g_value_get_enum(value);
    else if (G_VALUE_HOLDS_FLAGS(value))
        *field = (gint)g_value_get_flags(value);
    else if (G_VALUE_HOLDS_BOOLEAN(value))
        *field = g_value_get_boolean(value);
    else
        *field = g_value_get_int(value);
    settings->key_int_max_is_set |= field == (gint *)&settings->key_int_max;
    gst_crisp266_x264_align(settings, field);
}

void gst_crisp266_enc_settings_get(const GstCrisp266EncSettings *settings, GParamSpec *spec, GValue *value)
{
    gint field = G_STRUCT_MEMBER(gint, settings, field_offset(spec));

    if (G_VALUE_HOLDS_UINT(value))
        g_value_set_uint(value, (guint)field);
    else if (G_VALUE_HOLDS_ENUM(value))
        g_value_set_enum(value, field);
    else if (G_VALUE_HOLDS_FLAGS(value))
        g_value_set_flags(value, (guint)field);
    else if (G_VALUE_HOLDS_BOOLEAN(value))
        g_value_set_boolean(value, field);
    else
        g_value_set_int(value, field);
}

GstStructure *gst_crisp266_enc_settings_describe(const GstCrisp266EncSettings *settings, GObjectClass *klass)
{
    GstStructure *description = gst_structure_new_empty("settings");
    guint count;
    g_autofree GParamSpec **specs = g_object_class_list_properties(klass, &count);

    for (guint i = 0; i < count; i++) {
        GValue value = G_VALUE_INIT;

        if (!is_setting(specs[i], klass))
            continue;
        gst_crisp266_enc_settings_get(settings, specs[i], g_value_init(&value, specs[i]->value_type));
        gst_structure_take_value(description, specs[i]->name, &value);
    }
    if (!settings->key_int_max_is_set)
        gst_structure_remove_field(description, "key-int-max");
    return description;
}

Crisp266StreamSettings gst_crisp266_enc_stream_settings(const GstCrisp266EncSettings *settings)
{
    Crisp266StreamSettings stream;

    crisp266_stream_settings_init(&stream, sizeof stream);
    stream.max_bitrate = (int)MAX(settings->bitrate, settings->max_bitrate);
    stream.rate_control = (Crisp266RateControl)settings->rate_control;
    stream.slices = (int)settings->slices;
    stream.key_interval = (int)settings->key_int_max;
    stream.hide_coarse_keyframes = true;
    stream.intra_refresh = settings->intra_refresh;
    stream.picture_hash = settings->picture_hash;
    stream.disabled_tools = settings->disable_tools;
    stream.extensions = settings->extensions;
    return stream;
}

Crisp266FrameSettings gst_crisp266_enc_frame_settings(const GstCrisp266EncSettings *settings)
{
    Crisp266FrameSettings frame;

    crisp266_frame_settings_init(&frame, sizeof frame);
    frame.qp = (int)settings->qp;
    frame.qp_min = (int)settings->qp_min;
    frame.qp_max = (int)settings->qp_max;
    frame.refine = (Crisp266Refine)settings->refine;
    frame.bitrate = (int)settings->bitrate;
    if (settings->vbv_buf_capacity > 0)
        frame.buffer_ms = (int)settings->vbv_buf_capacity;
    frame.max_frame_size = (int)settings->max_frame_size;
    frame.preset = (Crisp266Preset)settings->speed_preset;
    frame.palette_mode = (Crisp266PaletteMode)settings->palette_mode;
    frame.palette_max_size = (int)settings->palette_max_size;
    frame.ibc = settings->ibc;
    return frame;
}
