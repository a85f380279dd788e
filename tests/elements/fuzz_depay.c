/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A libFuzzer target for crisp266depay. The input is a line for the sprop fields, then packets: a byte of flags,
 * a byte with the payload's size, and the payload.
 *
 * Elements, events and messages cost many times what the parsing does. So each input goes to the unpacker, and a share
 * of them through the element as well, which must give the same access units. */
#include "gstcrisp266elements.h"
#include "gstcrisp266unpacker.h"

#include <gst/check/gstharness.h>
#include <gst/rtp/rtp.h>
#include <stdint.h>
#include <string.h>

#define MAX_ACCESS_UNIT_SIZE 600
#define INPUTS_PER_ELEMENT_RUN 1024

enum {
    FLAG_MARKER = 1 << 0,
    FLAG_NEW_TIMESTAMP = 1 << 1,
    FLAG_GAP = 1 << 2,
    FLAG_PADDING = 1 << 3,
};

typedef struct {
    const uint8_t *next, *end;

    guint flags;
    guint16 sequence;
    guint32 timestamp;
    const uint8_t *payload;
    size_t size;
} Packets;

typedef struct {
    gsize largest;
    GPtrArray *units; /* GBytes; NULL if they are not wanted */
} Output;

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerInitialize(G_GNUC_UNUSED int *argc, G_GNUC_UNUSED char ***argv)
{
    g_setenv("GST_REGISTRY_DISABLE", "yes", TRUE);
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    gst_init(NULL, NULL);
    return !GST_ELEMENT_REGISTER(crisp266depay, NULL);
}

static gboolean next_packet(Packets *packets)
{
    if (packets->end - packets->next < 2)
        return FALSE;
    packets->flags = packets->next[0];
    packets->payload = packets->next + 2;
    packets->size = MIN(packets->next[1], (size_t)(packets->end - packets->payload));
    packets->sequence += packets->flags & FLAG_GAP ? 2 : 1;
    packets->timestamp += (packets->flags & FLAG_NEW_TIMESTAMP) != 0;
    packets->next = packets->payload + packets->size;
    return TRUE;
}

static void check_unit(gpointer owner, const GstCrisp266AccessUnit *unit)
{
    Output *output = owner;

    if (unit->size > output->largest || unit->size < 4 || memcmp(unit->data, "\0\0\0\1", 4) != 0)
        g_error("the output is too large, or no byte stream");
    if (output->units)
        g_ptr_array_add(output->units, g_bytes_new(unit->data, unit->size));
}

static void ignore_refusal(G_GNUC_UNUSED gpointer owner, G_GNUC_UNUSED const char *what)
{
}

static void ignore_request(G_GNUC_UNUSED gpointer owner)
{
}

static void run_unpacker(const gchar *sprop, Packets packets, GPtrArray *units)
{
    static const GstCrisp266UnpackerCalls calls = {check_unit, ignore_refusal, ignore_request};
    /* It is kept, so that its memory need not grow again for each input. */
    static GstCrisp266Unpacker unpacker;
    static Output output;
    uint8_t room[UINT8_MAX];

    if (!unpacker.bytes)
        gst_crisp266_unpacker_init(&unpacker, &calls, &output);
    /* Start codes make a parameter set at most twice as long as its base64 form. */
    output = (Output){MAX_ACCESS_UNIT_SIZE + 2 * strlen(sprop), units};
    unpacker.max_access_unit_size = MAX_ACCESS_UNIT_SIZE;
    gst_crisp266_sprop_store_list(&unpacker.sprop, sprop);
    while (next_packet(&packets)) {
        /* At the end of the array, the sanitizer sees a read past the payload. */
        const uint8_t *payload = memcpy(room + sizeof room - packets.size, packets.payload, packets.size);

        gst_crisp266_unpacker_begin_packet(&unpacker, packets.timestamp, (packets.flags & FLAG_GAP) != 0);
        gst_crisp266_unpacker_take_payload(&unpacker, payload, packets.size);
        if (packets.flags & FLAG_MARKER)
            gst_crisp266_unpacker_finish(&unpacker);
    }
    gst_crisp266_unpacker_finish(&unpacker);
    gst_crisp266_unpacker_reset(&unpacker);
    gst_crisp266_sprop_clear(&unpacker.sprop);
}

static GstBuffer *make_packet(const Packets *packets)
{
    GstBuffer *packet = gst_rtp_buffer_new_allocate(0, 0, 0);
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;

    gst_rtp_buffer_map(packet, GST_MAP_WRITE, &rtp);
    gst_rtp_buffer_set_seq(&rtp, packets->sequence);
    gst_rtp_buffer_set_timestamp(&rtp, packets->timestamp);
    gst_rtp_buffer_set_marker(&rtp, (packets->flags & FLAG_MARKER) != 0);
    gst_rtp_buffer_set_padding(&rtp, (packets->flags & FLAG_PADDING) != 0);
    gst_rtp_buffer_unmap(&rtp);
    return packets->size ? gst_buffer_append(packet, gst_buffer_new_memdup(packets->payload, packets->size)) : packet;
}

static void expect_units(GstHarness *harness, const GPtrArray *units)
{
    if (gst_harness_buffers_in_queue(harness) != units->len)
        g_error("the element gives another number of access units");
    for (guint i = 0; i < units->len; i++) {
        g_autoptr(GstBuffer) buffer = gst_harness_pull(harness);
        gsize size;
        gconstpointer data = g_bytes_get_data(units->pdata[i], &size);

        if (gst_buffer_get_size(buffer) != size || gst_buffer_memcmp(buffer, 0, data, size) != 0)
            g_error("the element gives another access unit");
    }
}

static void run_element(const gchar *sprop, Packets packets, const GPtrArray *units)
{
    GstHarness *harness = gst_harness_new("crisp266depay");
    gboolean padded = FALSE;

    g_object_set(harness->element, "max-access-unit-size", MAX_ACCESS_UNIT_SIZE, NULL);
    gst_harness_set_src_caps(harness,
                             gst_caps_new_simple("application/x-rtp", "media", G_TYPE_STRING, "video", "clock-rate",
                                                 G_TYPE_INT, 90000, "encoding-name", G_TYPE_STRING, "H266", "sprop-sps",
                                                 G_TYPE_STRING, sprop, NULL));
    while (next_packet(&packets)) {
        padded |= (packets.flags & FLAG_PADDING) != 0;
        if (gst_harness_push(harness, make_packet(&packets)) != GST_FLOW_OK)
            g_error("a packet stopped the stream");
    }
    gst_harness_push_event(harness, gst_event_new_eos());
    /* The base class takes padding off, so the unpacker has seen other payloads. */
    if (!padded)
        expect_units(harness, units);
    gst_harness_teardown(harness);
}

/* By the contents, so that a finding can be run again. */
static gboolean is_for_element(const uint8_t *data, size_t size)
{
    guint sum = 0;

    for (size_t i = 0; i < size; i++)
        sum = sum * 31 + data[i];
    return sum % INPUTS_PER_ELEMENT_RUN == 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *newline = memchr(data, '\n', size);
    g_autofree gchar *sprop = g_utf8_make_valid((const gchar *)data, newline ? newline - data : 0);
    Packets packets = {.next = newline ? newline + 1 : data, .end = data + size};
    g_autoptr(GPtrArray) units =
        is_for_element(data, size) ? g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref) : NULL;

    run_unpacker(sprop, packets, units);
    if (units)
        run_element(sprop, packets, units);
    return 0;
}
