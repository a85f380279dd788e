/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A libFuzzer target for crisp266depay. The input is a line for the sprop fields, then packets: a byte of flags,
 * a byte with the payload's size, and the payload. */
#include "gstcrisp266elements.h"

#include <gst/check/gstharness.h>
#include <gst/rtp/rtp.h>
#include <stdint.h>
#include <string.h>

#define MAX_ACCESS_UNIT_SIZE 600

enum {
    FLAG_MARKER = 1 << 0,
    FLAG_NEW_TIMESTAMP = 1 << 1,
    FLAG_GAP = 1 << 2,
    FLAG_PADDING = 1 << 3,
};

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerInitialize(G_GNUC_UNUSED int *argc, G_GNUC_UNUSED char ***argv)
{
    g_setenv("GST_REGISTRY_DISABLE", "yes", TRUE);
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    gst_init(NULL, NULL);
    return !GST_ELEMENT_REGISTER(crisp266depay, NULL);
}

static GstBuffer *make_packet(const uint8_t *payload, size_t size, guint flags, guint16 sequence, guint32 timestamp)
{
    GstBuffer *packet = gst_rtp_buffer_new_allocate(0, 0, 0);
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;

    gst_rtp_buffer_map(packet, GST_MAP_WRITE, &rtp);
    gst_rtp_buffer_set_seq(&rtp, sequence);
    gst_rtp_buffer_set_timestamp(&rtp, timestamp);
    gst_rtp_buffer_set_marker(&rtp, (flags & FLAG_MARKER) != 0);
    gst_rtp_buffer_set_padding(&rtp, (flags & FLAG_PADDING) != 0);
    gst_rtp_buffer_unmap(&rtp);
    /* Memory of its own lets the sanitizer see a read past the payload. */
    return size ? gst_buffer_append(packet, gst_buffer_new_memdup(payload, size)) : packet;
}

static void push_packets(GstHarness *harness, const uint8_t *data, const uint8_t *end)
{
    guint16 sequence = 0;
    guint32 timestamp = 0;

    while (end - data >= 2) {
        guint flags = data[0];
        size_t size = MIN(data[1], (size_t)(end - data - 2));

        sequence += flags & FLAG_GAP ? 2 : 1;
        timestamp += (flags & FLAG_NEW_TIMESTAMP) != 0;
        if (gst_harness_push(harness, make_packet(data + 2, size, flags, sequence, timestamp)) != GST_FLOW_OK)
            g_error("a packet stopped the stream");
        data += 2 + size;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *newline = memchr(data, '\n', size);
    size_t sprop_size = newline ? (size_t)(newline - data) : 0;
    g_autofree gchar *sprop = g_utf8_make_valid((const gchar *)data, (gssize)sprop_size);
    GstHarness *harness = gst_harness_new("crisp266depay");

    g_object_set(harness->element, "max-access-unit-size", MAX_ACCESS_UNIT_SIZE, NULL);
    gst_harness_set_src_caps(harness,
                             gst_caps_new_simple("application/x-rtp", "media", G_TYPE_STRING, "video", "clock-rate",
                                                 G_TYPE_INT, 90000, "encoding-name", G_TYPE_STRING, "H266", "sprop-sps",
                                                 G_TYPE_STRING, sprop, NULL));
    push_packets(harness, newline ? newline + 1 : data, data + size);
    gst_harness_push_event(harness, gst_event_new_eos());

    /* Start codes make a parameter set at most twice as long as its base64 form. */
    for (GstBuffer *output; (output = gst_harness_try_pull(harness)); gst_buffer_unref(output))
        if (gst_buffer_get_size(output) > MAX_ACCESS_UNIT_SIZE + 2 * strlen(sprop) ||
            gst_buffer_memcmp(output, 0, "\0\0\0\1", 4) != 0)
            g_error("the output is too large, or no byte stream");
    gst_harness_teardown(harness);
    return 0;
}
