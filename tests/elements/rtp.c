/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* crisp266pay and crisp266depay. The bytes are worked out by hand from RFC 9328, section 4.3:
 *
 *     payload header   F Z LayerId(6) | Type(5) TID(3)     type 28 aggregates, 29 fragments
 *     aggregation      payload header, then for each unit its 16-bit size and the unit
 *     fragment         payload header | S E P FuType(5) | a part of the unit after its header */
#include "rig.h"

#include <gst/rtp/rtp.h>

#define RTP_CAPS "application/x-rtp,media=video,clock-rate=90000,encoding-name=H266"
#define START "00000001"

#define SPS "0079 000b4353aa" /* id 0; profile 33, high tier, level 83 */
#define PPS "0081 00bb"
#define IDR "0041 c1c2"
#define SLICE "0001 d1d2"
#define DELIMITER "00a1 88"
#define LONG_BODY_1 "0102030405060708090a0b0c0d"
#define LONG_BODY_2 "1112131415161718191a1b1c1d"

/* Leaves 16 bytes for a payload, and 13 in a fragment. */
#define SMALLEST_MTU "mtu=28"

static GstBuffer *from_hex(const char *hex)
{
    guint8 bytes[256];
    gsize size = 0;

    for (; *hex; hex++) {
        if (*hex == ' ')
            continue;
        bytes[size++] = (guint8)(g_ascii_xdigit_value(hex[0]) << 4 | g_ascii_xdigit_value(hex[1]));
        hex++;
    }
    return size ? gst_buffer_new_memdup(bytes, size) : gst_buffer_new();
}

static void expect_bytes(GstBuffer *buffer, const char *hex)
{
    g_autoptr(GstBuffer) expected = from_hex(hex);

    fail_unless(buffer && same_bytes(buffer, expected), "expected %s", hex);
}

static Rig *new_payloader(const char *properties)
{
    Rig *rig = rig_new("crisp266pay %s", properties);

    gst_harness_set_src_caps_str(rig->harness, RIG_ACCESS_UNITS);
    return rig;
}

static void push_access_unit(Rig *rig, const char *hex, GstClockTime pts)
{
    GstBuffer *buffer = from_hex(hex);

    GST_BUFFER_PTS(buffer) = pts;
    rig_push(rig, buffer);
}

static void expect_packet(Rig *rig, const char *hex, gboolean marker)
{
    g_autoptr(GstBuffer) packet = gst_harness_try_pull(rig->harness);
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;

    fail_unless(packet && gst_rtp_buffer_map(packet, GST_MAP_READ, &rtp));
    g_autoptr(GstBuffer) payload = gst_rtp_buffer_get_payload_buffer(&rtp);
    expect_bytes(payload, hex);
    fail_unless_equals_int(gst_rtp_buffer_get_marker(&rtp), marker);
    gst_rtp_buffer_unmap(&rtp);
}

GST_START_TEST(whole_packet_is_as_the_rfc_says)
{
    g_autoptr(Rig) rig = new_payloader("pt=98 ssrc=0x01020304 seqnum-offset=7 timestamp-offset=0");

    push_access_unit(rig, "000001" SLICE "0000", GST_SECOND);
    g_autoptr(GstBuffer) packet = rig_pull(rig);
    expect_bytes(packet, "80 e2 0007 00015f90 01020304" SLICE);
}
GST_END_TEST

GST_START_TEST(small_units_are_aggregated)
{
    g_autoptr(Rig) rig = new_payloader("");

    push_access_unit(rig, START SPS START PPS START IDR, 0);
    expect_packet(rig, "00e1 0007" SPS "0004" PPS "0004" IDR, TRUE);
    /* The header takes the lowest layer and the lowest temporal id. */
    push_access_unit(rig, START "0502 aa" START "0303 bb", 0);
    expect_packet(rig, "03e2 0003 0502aa 0003 0303bb", TRUE);
}
GST_END_TEST

GST_START_TEST(aggregation_stops_at_the_mtu_or_on_request)
{
    g_autoptr(Rig) tight = new_payloader(SMALLEST_MTU);
    g_autoptr(Rig) never = new_payloader("aggregate=false");

    push_access_unit(tight, START "0001 a1a2a3" START "0001 b1b2b3" START SLICE, 0);
    expect_packet(tight, "00e1 0005 0001a1a2a3 0005 0001b1b2b3", FALSE);
    expect_packet(tight, SLICE, TRUE);
    push_access_unit(never, START PPS START SLICE, 0);
    expect_packet(never, PPS, FALSE);
    expect_packet(never, SLICE, TRUE);
}
GST_END_TEST

GST_START_TEST(large_units_are_fragmented)
{
    g_autoptr(Rig) rig = new_payloader(SMALLEST_MTU);

    push_access_unit(rig, START "0041" LONG_BODY_1 "ee", 0);
    expect_packet(rig, "0041" LONG_BODY_1 "ee", TRUE);

    /* P marks the end of the picture's last slice; the marker bit, the end of the access unit. */
    push_access_unit(rig, START "0242" LONG_BODY_1 "eeff" START "0242" LONG_BODY_1 LONG_BODY_2 "ee" START "02c2 55", 0);
    expect_packet(rig, "02ea 88" LONG_BODY_1, FALSE);
    expect_packet(rig, "02ea 48 eeff", FALSE);
    expect_packet(rig, "02ea 88" LONG_BODY_1, FALSE);
    expect_packet(rig, "02ea 08" LONG_BODY_2, FALSE);
    expect_packet(rig, "02ea 68 ee", FALSE);
    expect_packet(rig, "02c2 55", TRUE);
}
GST_END_TEST

GST_START_TEST(caps_carry_the_parameter_sets)
{
    g_autoptr(Rig) rig = new_payloader("");

    push_access_unit(rig, START SPS START PPS START IDR, 0);
    rig_expect_output_caps(rig, RTP_CAPS ",sprop-sps=\"AHkAC0NTqg==\",sprop-pps=\"AIEAuw==\",profile-id=(string)33,"
                                         "tier-flag=(string)1,level-id=(string)83");
    push_access_unit(rig, START "0081 04cc" START SLICE, 0);
    rig_expect_output_caps(rig, RTP_CAPS ",sprop-pps=\"AIEAuw==,AIEEzA==\"");
}
GST_END_TEST

GST_START_TEST(no_caps_go_out_before_those_with_the_parameter_sets)
{
    g_autoptr(Rig) rig = new_payloader("");
    guint announced = 0;

    push_access_unit(rig, START SPS START PPS START IDR, 0);
    for (GstEvent *event; (event = gst_harness_try_pull_event(rig->harness)); gst_event_unref(event))
        announced += GST_EVENT_TYPE(event) == GST_EVENT_CAPS;
    fail_unless_equals_int(announced, 1);
}
GST_END_TEST

GST_START_TEST(config_interval_repeats_the_parameter_sets)
{
    g_autoptr(Rig) rig = new_payloader("config-interval=2");

    push_access_unit(rig, START SPS START PPS START IDR, 0);
    gst_buffer_unref(rig_pull(rig));
    push_access_unit(rig, START SLICE, GST_SECOND);
    expect_packet(rig, SLICE, TRUE);
    push_access_unit(rig, START DELIMITER START SLICE, 2 * GST_SECOND);
    expect_packet(rig, "00e1 0003" DELIMITER "0007" SPS "0004" PPS "0004" SLICE, TRUE);
    push_access_unit(rig, START IDR, 3 * GST_SECOND);
    expect_packet(rig, IDR, TRUE);

    rig_set(rig, "crisp266pay", "config-interval", "-1");
    push_access_unit(rig, START SLICE, 9 * GST_SECOND);
    expect_packet(rig, SLICE, TRUE);
    push_access_unit(rig, START IDR, 10 * GST_SECOND);
    expect_packet(rig, "00e1 0007" SPS "0004" PPS "0004" IDR, TRUE);
}
GST_END_TEST

GST_START_TEST(extended_streams_have_their_own_encoding_name)
{
    g_autoptr(Rig) payloader = rig_new("crisp266pay");
    g_autoptr(Rig) depayloader = rig_new("crisp266depay");

    gst_harness_set_src_caps_str(payloader->harness, "video/x-crisp266,stream-format=byte-stream,alignment=au");
    push_access_unit(payloader, START "00d9 0101" START IDR, 0);
    rig_expect_output_caps(payloader, "application/x-rtp,encoding-name=X-CRISP266,sprop-sps=\"ANkBAQ==\"");
    gst_harness_set_src_caps(depayloader->harness, gst_pad_get_current_caps(payloader->harness->sinkpad));
    g_autoptr(GstBuffer) unit = rig_process(depayloader, rig_pull(payloader));
    expect_bytes(unit, START "00d9 0101" START IDR);
    rig_expect_output_caps(depayloader, "video/x-crisp266");
}
GST_END_TEST

/* The second SPS is another with id 0, and the second PPS has id 1. */
GST_START_TEST(new_sps_takes_stale_parameter_sets_away)
{
    g_autoptr(Rig) rig = new_payloader("config-interval=-1");

    push_access_unit(rig, START SPS START "0081 003b" START IDR, 0);
    gst_buffer_unref(rig_pull(rig));
    push_access_unit(rig, START "0081 040c" START "0079 000b4353ee" START IDR, 1);
    gst_buffer_unref(rig_pull(rig));
    rig_expect_output_caps(rig, RTP_CAPS ",sprop-sps=\"AHkAC0NT7g==\",sprop-pps=\"AIEEDA==\"");
    push_access_unit(rig, START IDR, 2);
    expect_packet(rig, "00e1 0007 0079000b4353ee 0004 0081040c 0004" IDR, TRUE);
}
GST_END_TEST

static gchar *pps_after_sizes(int first, int last)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc ! crisp266pay");

    for (int size = first; size <= last; size += 64) {
        rig_set_input(rig, "format=BGRx,width=%d,height=%d", size, size);
        for (guint i = 0; i < 4; i++)
            rig_push(rig, rig_frame(rig, i < 2 ? CONTENT_TEXT : CONTENT_VIDEO, i));
    }
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(rig->harness->sinkpad);
    return g_strdup(gst_structure_get_string(gst_caps_get_structure(caps, 0), "sprop-pps"));
}

GST_START_TEST(change_of_size_leaves_no_trace_in_the_caps)
{
    g_autofree gchar *resized = pps_after_sizes(64, 192);
    g_autofree gchar *fresh = pps_after_sizes(192, 192);

    fail_unless_equals_string(resized, fresh);
}
GST_END_TEST

static const struct {
    const char *properties, *receiver, *stream;
} receivers[] = {
    {"", "profile-id=(string)1", "profile=main-10"},
    {"", "profile-id=1,level-id=83", "profile=main-10,level=(string)5.1"},
    {"", "profile-id=(string)33,tier-flag=(string)1,level-id=(string)67",
     "profile=main-10-444,tier=high,level=(string)4.1"},
    {"", "profile-id=(string){2,17}", "profile=main-10"},
    {"profile=main-10", "profile-id=(string)33", "profile=main-10"},
};

GST_START_TEST(receiver_chooses_profile_tier_and_level)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc %s ! crisp266pay", receivers[__i__].properties);
    g_autofree gchar *receiver = g_strconcat(RTP_CAPS ",", receivers[__i__].receiver, NULL);
    g_autofree gchar *stream = g_strconcat("video/x-h266,", receivers[__i__].stream, NULL);
    g_autoptr(GstPad) between = gst_element_get_static_pad(rig_element(rig, "crisp266pay"), "sink");

    gst_harness_set_sink_caps_str(rig->harness, receiver);
    rig_set_input(rig, "format=BGRx,width=192,height=128");
    gst_buffer_unref(rig_code(rig, CONTENT_TEXT, 0));
    rig_expect_output_caps(rig, receiver);

    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(between);
    g_autoptr(GstCaps) expected = gst_caps_from_string(stream);
    fail_unless(gst_caps_is_subset(caps, expected));
}
GST_END_TEST

GST_START_TEST(lesser_stream_reaches_a_greater_receiver)
{
    g_autoptr(Rig) rig = new_payloader("");

    gst_harness_set_sink_caps_str(rig->harness, RTP_CAPS ",level-id=(string){67,96}");
    push_access_unit(rig, START SPS START PPS START IDR, 0);
    rig_expect_output_caps(rig, RTP_CAPS ",profile-id=(string)33,level-id=(string)96");
}
GST_END_TEST

static const char *const lesser_receivers[] = {RTP_CAPS ",profile-id=(string)1", RTP_CAPS ",profile-id=(string)97",
                                               RTP_CAPS ",tier-flag=(string)0", RTP_CAPS ",level-id=(string)80"};

GST_START_TEST(stream_beyond_the_receiver_is_named)
{
    g_autoptr(Rig) rig = new_payloader("");

    gst_harness_set_sink_caps_str(rig->harness, lesser_receivers[__i__]);
    fail_unless_equals_int(gst_harness_push(rig->harness, from_hex(START SPS START PPS START IDR)),
                           GST_FLOW_NOT_NEGOTIATED);
    expect_message(rig->bus, GST_MESSAGE_ERROR, "profile-id 33, tier-flag 1 and level-id 83");
}
GST_END_TEST

static void expect_metas(GstBuffer *buffer, guint captions, guint timestamps)
{
    fail_unless_equals_int(gst_buffer_get_n_meta(buffer, GST_VIDEO_CAPTION_META_API_TYPE), captions);
    fail_unless_equals_int(gst_buffer_get_n_meta(buffer, GST_REFERENCE_TIMESTAMP_META_API_TYPE), timestamps);
    fail_unless(gst_buffer_get_video_crop_meta(buffer) == NULL);
}

GST_START_TEST(metas_go_to_each_packet_and_come_back_once)
{
    g_autoptr(Rig) payloader = new_payloader(SMALLEST_MTU);
    g_autoptr(Rig) depayloader = rig_new("crisp266depay");
    g_autoptr(GstCaps) clock = gst_caps_new_empty_simple("timestamp/x-capture");
    GstBuffer *unit = from_hex(START "0041" LONG_BODY_1 LONG_BODY_2 "ee");

    gst_buffer_add_video_caption_meta(unit, GST_VIDEO_CAPTION_TYPE_CEA608_RAW, (const guint8 *)"ab", 2);
    gst_buffer_add_video_caption_meta(unit, GST_VIDEO_CAPTION_TYPE_CEA708_RAW, (const guint8 *)"cde", 3);
    gst_buffer_add_reference_timestamp_meta(unit, clock, 1234, GST_CLOCK_TIME_NONE);
    gst_buffer_add_video_crop_meta(unit);
    rig_push(payloader, unit);
    push_access_unit(payloader, START SLICE, GST_SECOND);
    gst_harness_set_src_caps_str(depayloader->harness, RTP_CAPS);
    for (guint i = 0; i < 4; i++) {
        GstBuffer *packet = rig_pull(payloader);

        expect_metas(packet, i < 3 ? 2 : 0, i < 3);
        rig_push(depayloader, packet);
    }

    g_autoptr(GstBuffer) with = rig_pull(depayloader);
    g_autoptr(GstBuffer) without = rig_pull(depayloader);
    expect_metas(with, 2, 1);
    fail_unless_equals_uint64(gst_buffer_get_reference_timestamp_meta(with, clock)->timestamp, 1234);
    expect_metas(without, 0, 0);
}
GST_END_TEST

/* Rig.frames serves as the sequence number. */
static void push_packet(Rig *rig, const char *hex, guint32 timestamp, gboolean marker)
{
    GstBuffer *packet = gst_rtp_buffer_new_allocate(0, 0, 0);
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;

    gst_rtp_buffer_map(packet, GST_MAP_WRITE, &rtp);
    gst_rtp_buffer_set_seq(&rtp, (guint16)rig->frames++);
    gst_rtp_buffer_set_timestamp(&rtp, timestamp);
    gst_rtp_buffer_set_marker(&rtp, marker);
    gst_rtp_buffer_unmap(&rtp);
    GST_BUFFER_PTS(packet) = timestamp * GST_MSECOND;
    rig_push(rig, gst_buffer_append(packet, from_hex(hex)));
}

static void expect_access_unit(Rig *rig, const char *hex, guint32 timestamp, gboolean discont)
{
    g_autoptr(GstBuffer) buffer = gst_harness_try_pull(rig->harness);

    expect_bytes(buffer, hex);
    fail_unless_equals_uint64(GST_BUFFER_PTS(buffer), timestamp * GST_MSECOND);
    fail_unless_equals_int(GST_BUFFER_IS_DISCONT(buffer), discont);
    fail_unless_equals_int(is_keyframe(buffer), strstr(hex, START IDR) != NULL);
}

/* It has taken a keyframe already. */
static Rig *new_depayloader(const char *properties)
{
    Rig *rig = rig_new("crisp266depay %s", properties);

    gst_harness_set_src_caps_str(rig->harness, RTP_CAPS);
    push_packet(rig, IDR, 0, TRUE);
    expect_access_unit(rig, START IDR, 0, TRUE);
    fail_unless_equals_int(rig_take_keyframe_requests(rig), 0);
    return rig;
}

GST_START_TEST(all_packet_kinds_make_one_access_unit)
{
    g_autoptr(Rig) rig = new_depayloader("");

    push_packet(rig, "00e1 0007" SPS "0004" PPS, 1, FALSE);
    push_packet(rig, SLICE, 1, FALSE);
    push_packet(rig, "02ea 81 a1a2", 1, FALSE);
    push_packet(rig, "02ea 01 a3", 1, FALSE);
    push_packet(rig, "02ea 61 a4", 1, TRUE);
    expect_access_unit(rig, START SPS START PPS START SLICE START "020a a1a2a3a4", 1, FALSE);
    rig_expect_no_complaint(rig);
}
GST_END_TEST

GST_START_TEST(without_a_marker_the_next_timestamp_or_the_end_finishes_a_unit)
{
    g_autoptr(Rig) rig = new_depayloader("");

    push_packet(rig, SLICE, 1, FALSE);
    push_packet(rig, IDR, 2, FALSE);
    expect_access_unit(rig, START SLICE, 1, FALSE);
    gst_harness_push_event(rig->harness, gst_event_new_eos());
    expect_access_unit(rig, START IDR, 2, FALSE);
}
GST_END_TEST

GST_START_TEST(parameter_sets_from_the_caps_go_out_once)
{
    g_autoptr(Rig) rig = rig_new("crisp266depay");

    gst_harness_set_src_caps_str(rig->harness, RTP_CAPS ",sprop-sps=\"AHkAC0NTqg==\",sprop-pps=\"!!,AIEAuw==\"");
    push_packet(rig, DELIMITER, 1, FALSE);
    push_packet(rig, IDR, 1, TRUE);
    expect_access_unit(rig, START DELIMITER START SPS START PPS START IDR, 1, TRUE);
    push_packet(rig, SLICE, 2, TRUE);
    expect_access_unit(rig, START SLICE, 2, FALSE);
}
GST_END_TEST

GST_START_TEST(interleaved_streams_are_refused)
{
    g_autoptr(Rig) rig = rig_new("crisp266depay");

    gst_harness_set_src_caps_str(rig->harness, RTP_CAPS ",sprop-max-don-diff=(string)2");
    expect_message(rig->bus, GST_MESSAGE_ERROR, "sprop-max-don-diff");
}
GST_END_TEST

GST_START_TEST(loss_drops_the_broken_unit_and_asks_for_a_keyframe)
{
    static const char *const fragments[] = {"00e9 80 a1", "00e9 00 a2", "00e9 40 a3"};
    g_autoptr(Rig) rig = new_depayloader("");

    push_packet(rig, SLICE, 1, FALSE);
    for (int i = 0; i < 3; i++) {
        if (i == __i__)
            rig->frames++;
        else
            push_packet(rig, fragments[i], 1, FALSE);
    }
    push_packet(rig, "0001 e1", 1, TRUE);
    expect_access_unit(rig, START SLICE START "0001 e1", 1, TRUE);
    fail_unless_equals_int(rig_take_keyframe_requests(rig), 1);
    push_packet(rig, SLICE, 2, TRUE);
    expect_access_unit(rig, START SLICE, 2, FALSE);
    rig_expect_no_complaint(rig);
}
GST_END_TEST

GST_START_TEST(joining_mid_stream_asks_for_a_keyframe_unless_told_not_to)
{
    g_autoptr(Rig) rig = rig_new("crisp266depay request-keyframe=%s", __i__ ? "true" : "false");

    gst_harness_set_src_caps_str(rig->harness, RTP_CAPS);
    push_packet(rig, "00e9 40 a3", 1, FALSE);
    push_packet(rig, SLICE, 1, TRUE);
    expect_access_unit(rig, START SLICE, 1, TRUE);
    fail_unless_equals_int(rig_take_keyframe_requests(rig), __i__);
    rig_expect_no_complaint(rig);
}
GST_END_TEST

static const char *const malformed[] = {
    "",                             /* no payload header */
    "00",                           /* half of one */
    "8001 aa",                      /* the forbidden bit */
    "0000 aa",                      /* temporal id plus 1 is 0 */
    "00f1 aa",                      /* type 30 */
    "00e1",                         /* an empty aggregate */
    "00e1 0004 0001d1d2 00",        /* half a size */
    "00e1 0004 0001d1d2 0009 0001", /* a size past the end */
    "00e1 0001 00",                 /* a unit without a header */
    "00e1 0003 00e9 80",            /* a fragment inside an aggregate */
    "00e9 80",                      /* an empty fragment */
    "00e9 c0 aa",                   /* both start and end */
    "00e9 9c aa",                   /* a fragment of an aggregate */
    "00e9 40 aa",                   /* an end without a start */
    "00e9 80 aa",                   /* a start without an end */
};

GST_START_TEST(malformed_packet_is_dropped_with_a_warning)
{
    g_autoptr(Rig) rig = new_depayloader("");

    push_packet(rig, malformed[__i__], 1, FALSE);
    push_packet(rig, SLICE, 1, TRUE);
    expect_access_unit(rig, START SLICE, 1, TRUE);
    expect_message(rig->bus, GST_MESSAGE_WARNING, "Dropping");
}
GST_END_TEST

GST_START_TEST(reassembly_is_bounded)
{
    g_autoptr(Rig) rig = new_depayloader("max-access-unit-size=100");

    push_packet(rig, "00e9 80" LONG_BODY_1, 1, FALSE);
    for (guint i = 0; i < 50; i++)
        push_packet(rig, "00e9 00" LONG_BODY_2, 1, FALSE);
    expect_message(rig->bus, GST_MESSAGE_WARNING, "max-access-unit-size");
    push_packet(rig, "00e9 40 aa", 1, TRUE);
    push_packet(rig, SLICE, 2, TRUE);
    expect_access_unit(rig, START SLICE, 2, TRUE);
    rig_expect_no_complaint(rig);
}
GST_END_TEST

typedef struct {
    GRand *random;
    GstClockTime end, last_loss;
    guint losses;
} Network;

static GstPadProbeReturn lose_packets(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    Network *network = data;
    GstClockTime pts = GST_BUFFER_PTS(GST_PAD_PROBE_INFO_BUFFER(info));

    if (pts >= network->end || g_rand_double(network->random) >= 0.02)
        return GST_PAD_PROBE_OK;
    network->last_loss = pts;
    network->losses++;
    return GST_PAD_PROBE_DROP;
}

GST_START_TEST(two_percent_loss_never_stalls_and_heals_within_half_a_second)
{
    g_autoptr(Rig) rig = rig_new_encoder("rate-control=lossless slices=2 ! crisp266pay mtu=200 ! identity "
                                         "! crisp266depay ! crisp266dec");
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)__i__);
    g_autoptr(GstPad) wire = gst_element_get_static_pad(rig_element(rig, "identity"), "src");
    Network network = {random, .end = 4 * GST_SECOND};
    guint last_output = 0, last_exact = 0;

    gst_pad_add_probe(wire, GST_PAD_PROBE_TYPE_BUFFER, lose_packets, &network, NULL);
    for (guint i = 0; i < 5 * RIG_FRAME_RATE; i++) {
        rig_push(rig, rig_frame(rig, CONTENT_TEXT, i));
        for (GstBuffer *decoded; (decoded = gst_harness_try_pull(rig->harness)); gst_buffer_unref(decoded)) {
            last_output = (guint)gst_util_uint64_scale_round(GST_BUFFER_PTS(decoded), RIG_FRAME_RATE, GST_SECOND);
            if (!is_corrupted(decoded)) {
                fail_unless(rig_error(rig, decoded, &rig->input, CONTENT_TEXT, last_output) == 0, "frame %u",
                            last_output);
                last_exact = last_output;
            }
        }
        fail_unless(i - last_output <= 3, "stalled at frame %u", i);
        fail_unless(last_exact == i || rig_timestamp(i) < network.last_loss + GST_SECOND / 2, "frame %u", i);
    }
    fail_unless(network.losses >= 5);
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, whole_packet_is_as_the_rfc_says);
    tcase_add_test(tests, small_units_are_aggregated);
    tcase_add_test(tests, aggregation_stops_at_the_mtu_or_on_request);
    tcase_add_test(tests, large_units_are_fragmented);
    tcase_add_test(tests, caps_carry_the_parameter_sets);
    tcase_add_test(tests, no_caps_go_out_before_those_with_the_parameter_sets);
    tcase_add_test(tests, config_interval_repeats_the_parameter_sets);
    tcase_add_test(tests, extended_streams_have_their_own_encoding_name);
    tcase_add_test(tests, new_sps_takes_stale_parameter_sets_away);
    tcase_add_test(tests, change_of_size_leaves_no_trace_in_the_caps);
    tcase_add_loop_test(tests, receiver_chooses_profile_tier_and_level, 0, G_N_ELEMENTS(receivers));
    tcase_add_test(tests, lesser_stream_reaches_a_greater_receiver);
    tcase_add_loop_test(tests, stream_beyond_the_receiver_is_named, 0, G_N_ELEMENTS(lesser_receivers));
    tcase_add_test(tests, metas_go_to_each_packet_and_come_back_once);
    tcase_add_test(tests, all_packet_kinds_make_one_access_unit);
    tcase_add_test(tests, without_a_marker_the_next_timestamp_or_the_end_finishes_a_unit);
    tcase_add_test(tests, parameter_sets_from_the_caps_go_out_once);
    tcase_add_test(tests, interleaved_streams_are_refused);
    tcase_add_loop_test(tests, loss_drops_the_broken_unit_and_asks_for_a_keyframe, 0, 3);
    tcase_add_loop_test(tests, joining_mid_stream_asks_for_a_keyframe_unless_told_not_to, 0, 2);
    tcase_add_loop_test(tests, malformed_packet_is_dropped_with_a_warning, 0, G_N_ELEMENTS(malformed));
    tcase_add_test(tests, reassembly_is_bounded);
    tcase_add_loop_test(tests, two_percent_loss_never_stalls_and_heals_within_half_a_second, 1, 4);
}
