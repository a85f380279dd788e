/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266encx264.h"

#include "gstcrisp266elements.h"

#define READY GST_CRISP266_PARAM_READY
#define PLAYING GST_CRISP266_PARAM_PLAYING
#define INSTALL(field, spec) gst_crisp266_install(installer, offsetof(GstCrisp266EncSettings, field), spec)

/* Limits and numbers are x264enc's, since launch lines give numbers as often as names. */
#define MAX_FRAMES_AHEAD 250
#define MAX_PICTURES 16

enum {
    PASS_CBR = 0,
    PASS_QUANT = 4,
    PASS_QUAL = 5,
    PASS_FIRST = 17,
};

enum {
    TUNE_STILL_IMAGE = 1 << 0,
    TUNE_FAST_DECODE = 1 << 1,
    TUNE_ZERO_LATENCY = 1 << 2,
};

static const GEnumValue passes[] = {
    {PASS_CBR, "rate-control=cbr", "cbr"},
    {PASS_QUANT, "rate-control=cqp", "quant"},
    {PASS_QUAL, "rate-control=vbr", "qual"},
    {PASS_FIRST, "Refused: the first of several passes", "pass1"},
    {PASS_FIRST + 1, "Refused: the second pass", "pass2"},
    {PASS_FIRST + 2, "Refused: the third pass", "pass3"},
    {0},
};

static const GFlagsValue tunings[] = {
    {TUNE_STILL_IMAGE, "Favour still pictures, as the encoder always does", "stillimage"},
    {TUNE_FAST_DECODE, "No deblocking and no weighted prediction", "fastdecode"},
    {TUNE_ZERO_LATENCY, "One frame at a time, whatever frame-threads says", "zerolatency"},
    {0},
};

static const gint pass_by_rate_control[] = {
    [CRISP266_RATE_CQP] = PASS_QUANT,
    [CRISP266_RATE_VBR] = PASS_QUAL,
    [CRISP266_RATE_CBR] = PASS_CBR,
    [CRISP266_RATE_LOSSLESS] = PASS_QUANT,
};

/* They allow x264enc what this encoder never does, so every value is met. */
static void install_permissions(GstCrisp266Installer *installer)
{
    INSTALL(b_adapt, g_param_spec_boolean("b-adapt", "Adaptive B frames",
                                          "As in x264enc; no effect, since frames are never reordered", FALSE, READY));
    INSTALL(rc_lookahead, g_param_spec_int("rc-lookahead", "Lookahead",
                                           "As in x264enc; no effect, since no frame waits for a later one", 0,
                                           MAX_FRAMES_AHEAD, 0, READY));
    INSTALL(sync_lookahead, g_param_spec_int("sync-lookahead", "Threaded lookahead",
                                             "As in x264enc; no effect, since no frame waits for a later one", -1,
                                             MAX_FRAMES_AHEAD, 0, READY));
    INSTALL(byte_stream, g_param_spec_boolean("byte-stream", "Byte stream",
                                              "As in x264enc; no effect, since the output is a byte stream whenever "
                                              "downstream takes one",
                                              TRUE, READY));
}

void gst_crisp266_x264_install(GstCrisp266Installer *installer)
{
    INSTALL(pass, g_param_spec_enum("pass", "Pass", "x264enc's name for rate-control",
                                    g_enum_register_static("GstCrisp266Pass", passes),
                                    pass_by_rate_control[installer->stream.rate_control], READY));
    INSTALL(qp, g_param_spec_uint("quantizer", "Quantizer", "x264enc's name for qp", 0, CRISP266_MAX_QP,
                                  (guint)installer->frame.qp, PLAYING));
    INSTALL(tune, g_param_spec_flags("tune", "Tuning", "As in x264enc: what to favour",
                                     g_flags_register_static("GstCrisp266Tune", tunings), 0, READY));
    INSTALL(sliced_threads,
            g_param_spec_boolean("sliced-threads", "Sliced threads",
                                 "As in x264enc: one frame at a time, whatever frame-threads says", FALSE, READY));
    INSTALL(bframes, g_param_spec_uint("bframes", "B frames", "As in x264enc: frames to reorder; only 0 can be met", 0,
                                       MAX_PICTURES, 0, READY));
    INSTALL(ref, g_param_spec_uint("ref", "References",
                                   "As in x264enc: 1 predicts from the previous picture alone; with more, "
                                   "speed-preset decides how many",
                                   1, MAX_PICTURES, MAX_PICTURES, READY));
    install_permissions(installer);
}

void gst_crisp266_x264_align(GstCrisp266EncSettings *settings, const gint *field)
{
    if (field == &settings->rate_control)
        settings->pass = pass_by_rate_control[settings->rate_control];
    /* Whoever copies all properties, as a saved preset does, must not turn lossless into cqp. */
    if (field != &settings->pass || settings->pass == pass_by_rate_control[settings->rate_control])
        return;
    for (gint mode = CRISP266_RATE_CQP; mode <= CRISP266_RATE_CBR; mode++)
        if (pass_by_rate_control[mode] == settings->pass)
            settings->rate_control = mode;
}

gboolean gst_crisp266_x264_apply(GstCrisp266EncSettings *settings, GError **error)
{
    if (settings->pass >= PASS_FIRST) {
        g_set_error(error, CRISP266_ERROR, CRISP266_ERROR_SETTINGS,
                    "pass=pass%d cannot be met: a live encoder makes one pass; use cbr, quant or qual",
                    settings->pass - PASS_FIRST + 1);
        return FALSE;
    }
    if (settings->bframes > 0) {
        g_set_error(error, CRISP266_ERROR, CRISP266_ERROR_SETTINGS,
                    "bframes=%u cannot be met: frames are never reordered; use bframes=0", settings->bframes);
        return FALSE;
    }
    if (settings->qp_min > settings->qp_max) {
        g_set_error(error, CRISP266_ERROR, CRISP266_ERROR_SETTINGS, "qp-min=%u cannot be met: it is above qp-max=%u",
                    settings->qp_min, settings->qp_max);
        return FALSE;
    }
    if (settings->sliced_threads || settings->tune & TUNE_ZERO_LATENCY)
        settings->frame_threads = 1;
    if (settings->tune & TUNE_FAST_DECODE)
        settings->disable_tools |= CRISP266_TOOL_DEBLOCKING | CRISP266_TOOL_WEIGHTED_PREDICTION;
    if (settings->ref == 1)
        settings->disable_tools |= CRISP266_TOOL_SEVERAL_REFERENCES | CRISP266_TOOL_LONG_TERM_REFERENCES;
    return TRUE;
}
