/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Many small frames under seeded random changes. CRISP266_SOAK_FRAMES says how many; run it with the leak tracer. */
#include "rig.h"

#include <unistd.h>

#define MOST_GROWTH (4 << 20)

static const char *const formats[] = {"BGRx", "RGB", "Y444", "YUY2", "I420", "NV12", "GRAY8", "I420_10LE"};
static const char *const rate_controls[] = {"vbr", "cbr", "cqp", "lossless"};

static const struct {
    const char *name;
    gint32 lowest, highest;
} properties[] = {
    {"palette-mode", 0, 2}, {"palette-max-size", 1, 31}, {"ibc", 0, 1},          {"qp", 0, 63},
    {"bitrate", 10, 4000},  {"max-frame-size", 0, 4000}, {"speed-preset", 0, 2},
};

typedef struct {
    Rig *rig;
    GRand *random;
    guint received; /* frames that have come out or were flushed */
    guint frames;
    gboolean *hidden; /* for each frame: the encoder has said that it is not for output */
    Content content;
    guint step;
} Soak;

static gint32 pick(Soak *soak, gint32 count)
{
    return g_rand_int_range(soak->random, 0, count);
}

static void change_caps(Soak *soak)
{
    const char *format = formats[pick(soak, G_N_ELEMENTS(formats))];
    gint32 width = 1 + pick(soak, 40), height = 1 + pick(soak, 80);

    rig_set_input(soak->rig, "format=%s,width=%d,height=%d,framerate=%d/1", format, width, height, 30 * pick(soak, 3));
}

static void change_property(Soak *soak)
{
    gint32 which = pick(soak, G_N_ELEMENTS(properties));

    g_object_set(rig_element(soak->rig, "crisp266enc"), properties[which].name,
                 g_rand_int_range(soak->random, properties[which].lowest, properties[which].highest + 1), NULL);
}

static void disturb(Soak *soak)
{
    if (pick(soak, 8) == 0)
        change_property(soak);
    if (pick(soak, 100) == 0)
        change_caps(soak);
    if (pick(soak, 30) == 0)
        soak->content = (Content)pick(soak, CONTENT_COUNT);
    if (pick(soak, 300) == 0)
        gst_harness_push_upstream_event(soak->rig->harness,
                                        gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, FALSE, 0));
    if (pick(soak, 200) == 0)
        g_signal_emit_by_name(rig_element(soak->rig, "crisp266enc"), "invalidate-frames",
                              rig_timestamp(soak->rig->frames - MIN(soak->rig->frames, 3)));
    if (pick(soak, 400) == 0) {
        rig_flush(soak->rig);
        soak->received = soak->rig->frames;
    }
    soak->step += pick(soak, 3) == 0;
}

static void note_hidden(G_GNUC_UNUSED GstBus *bus, GstMessage *message, Soak *soak)
{
    guint64 timestamp;
    gboolean hidden;

    if (gst_structure_get(gst_message_get_structure(message), "timestamp", G_TYPE_UINT64, &timestamp, "hidden",
                          G_TYPE_BOOLEAN, &hidden, NULL))
        g_atomic_int_set(&soak->hidden[gst_util_uint64_scale_int_round(timestamp, RIG_FRAME_RATE, GST_SECOND)], hidden);
}

static void pass_hidden(Soak *soak)
{
    while (soak->received < soak->frames && g_atomic_int_get(&soak->hidden[soak->received]))
        soak->received++;
}

static void collect(Soak *soak)
{
    GstHarness *harness = soak->rig->harness;
    GstEvent *event;

    for (GstBuffer *decoded; (decoded = gst_harness_try_pull(harness)); gst_buffer_unref(decoded)) {
        pass_hidden(soak);
        if (GST_BUFFER_PTS(decoded) != rig_timestamp(soak->received) || is_corrupted(decoded))
            fail("frame %u is lost or wrong", soak->received);
        soak->received++;
    }
    while ((event = gst_harness_try_pull_event(harness)))
        gst_event_unref(event);
    rig_take_keyframe_requests(soak->rig);
    rig_expect_no_complaint(soak->rig);
}

static gsize resident_bytes(void)
{
    g_autofree gchar *statm = NULL;

    fail_unless(g_file_get_contents("/proc/self/statm", &statm, NULL, NULL));
    return g_ascii_strtoull(strchr(statm, ' '), NULL, 10) * (gsize)sysconf(_SC_PAGESIZE);
}

static void push_frames(Soak *soak, guint count)
{
    for (guint i = 0; i < count; i++) {
        disturb(soak);
        rig_push(soak->rig, rig_frame(soak->rig, soak->content, soak->step));
        collect(soak);
    }
}

/* Returns how much memory grew after the first quarter, which warms the pools. */
static gssize soak_one_configuration(guint configuration, guint frames)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(configuration);
    g_autofree gboolean *hidden = g_new0(gboolean, frames);
    g_autoptr(Rig) rig =
        rig_new("crisp266enc post-stats=true picture-hash=true rate-control=%s frame-threads=%u slices=2 "
                "intra-refresh=%u ! crisp266dec verify-hash=true",
                rate_controls[configuration], 1 + configuration % 2 * 2, configuration % 3 == 0);
    Soak soak = {.rig = rig, .random = random, .frames = frames, .hidden = hidden};

    gst_bus_enable_sync_message_emission(rig->bus);
    g_signal_connect(rig->bus, "sync-message::element", G_CALLBACK(note_hidden), &soak);
    change_caps(&soak);
    push_frames(&soak, frames / 4);
    gsize warm = resident_bytes();
    push_frames(&soak, frames - frames / 4);
    fail_unless(gst_harness_push_event(rig->harness, gst_event_new_eos()));
    collect(&soak);
    pass_hidden(&soak);
    fail_unless_equals_int(soak.received, frames);
    return (gssize)(resident_bytes() - warm);
}

/* It reports as the test's process ends, with a warning that fails the test. */
static void expect_leak_tracer(void)
{
    GList *tracers = gst_tracing_get_active_tracers();

    fail_unless(tracers != NULL, "set GST_TRACERS=leaks");
    g_list_free_full(tracers, gst_object_unref);
}

GST_START_TEST(nothing_is_lost_wrong_or_leaked)
{
    const gchar *setting = g_getenv("CRISP266_SOAK_FRAMES");
    guint frames = (setting ? (guint)g_ascii_strtoull(setting, NULL, 10) : 2000) / G_N_ELEMENTS(rate_controls);

    gssize growth = soak_one_configuration((guint)__i__, frames);

    expect_leak_tracer();
    /* Short runs end before the pools are warm, and serve the sanitizers, which hold freed memory back. */
    if (setting)
        fail_unless(growth < MOST_GROWTH, "memory grew by %zd bytes", growth);
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, nothing_is_lost_wrong_or_leaked, 0, G_N_ELEMENTS(rate_controls));
}
