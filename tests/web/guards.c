/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whom crisp266websink keeps out, and its limits. Every client here talks to the test's own sink. */
#include "rig.h"

#include <unistd.h>

#define MAX_STRANGERS 64
/* Far more than the sink's limits and the kernel's buffers together. */
#define FLOOD_BYTES (256 << 20)

#define UPGRADE                                                                                                     \
    "GET /stream HTTP/1.1\r\nHost: x\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n" \
    "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
/* A final text frame with a mask of zeros. */
#define TOKEN "t"
#define TOKEN_FRAME "\x81\x81\0\0\0\0" TOKEN

#define SAY(socket, literal) say(socket, literal, sizeof(literal) - 1)

static GSocket *dial(const Sink *sink)
{
    g_autoptr(GSocketAddress) address =
        g_inet_socket_address_new_from_string("127.0.0.1", (guint)g_uri_get_port(sink->url));
    GSocket *socket = g_socket_new(G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, NULL);

    ck_assert(g_socket_connect(socket, address, NULL, NULL));
    return socket;
}

/* False once the sink has hung up. */
static gboolean say(GSocket *socket, const char *bytes, gsize size)
{
    for (gssize sent; size > 0; bytes += sent, size -= (gsize)sent)
        if ((sent = g_socket_send(socket, bytes, size, NULL, NULL)) < 0)
            return FALSE;
    return TRUE;
}

/* Returns only when the sink hangs up. */
static GString *hear_all(GSocket *socket)
{
    GString *all = g_string_new(NULL);
    char piece[4096];

    for (gssize size; (size = g_socket_receive(socket, piece, sizeof piece, NULL, NULL)) > 0;)
        g_string_append_len(all, piece, size);
    return all;
}

static void wait_for_hang_up(GSocket *socket)
{
    g_string_free(hear_all(socket), TRUE);
}

static GSocket *dial_websocket(const Sink *sink)
{
    GSocket *socket = dial(sink);
    g_autoptr(GString) head = g_string_new(NULL);
    char letter;

    SAY(socket, UPGRADE);
    while (!g_str_has_suffix(head->str, "\r\n\r\n") && g_socket_receive(socket, &letter, 1, NULL, NULL) == 1)
        g_string_append_c(head, letter);
    ck_assert(g_str_has_prefix(head->str, "HTTP/1.1 101"));
    return socket;
}

static void check_flood_is_cut_off(GSocket *socket, const char *unit, gsize size)
{
    g_autoptr(GString) block = g_string_new(NULL);
    gsize sent = 0;

    while (block->len < 65536)
        g_string_append_len(block, unit, (gssize)size);
    while (sent < FLOOD_BYTES && say(socket, block->str, block->len))
        sent += block->len;
    ck_assert(sent < FLOOD_BYTES);
}

static Sink *start_showing(const char *properties)
{
    Sink *sink = sink_start(sink_new(properties));

    sink_show(sink, 64, 64, 1);
    return sink;
}

static void check_still_serves(const Sink *sink)
{
    g_autoptr(Viewer) viewer = viewer_join(sink);

    WAIT_UNTIL(viewer->frames > 0 || viewer->is_closed);
    ck_assert(viewer->frames > 0);
}

GST_START_TEST(a_wrong_token_gets_nothing)
{
    g_autoptr(Sink) sink = start_showing("token=secret");
    const char *const wrong[] = {"", "secre", "secrets", "Secret", "secreu"};

    for (gsize i = 0; i < G_N_ELEMENTS(wrong); i++) {
        g_autoptr(Viewer) viewer = viewer_knock(sink, NULL);

        soup_websocket_connection_send_text(viewer->websocket, wrong[i]);
        soup_websocket_connection_send_text(viewer->websocket, "secret"); /* there is no second try */
        ck_assert_int_eq(viewer_farewell(viewer), GST_CRISP266_WEB_WRONG_TOKEN);
        ck_assert_int_eq(viewer->frames + viewer->heartbeats, 0);
    }
    check_still_serves(sink);
}
GST_END_TEST

GST_START_TEST(only_our_own_origin_is_upgraded)
{
    g_autoptr(Sink) sink = start_showing("");
    g_autofree gchar *ours = g_strdup_printf("http://127.0.0.1:%d", g_uri_get_port(sink->url));
    g_autofree gchar *longer = g_strconcat(ours, ".invalid", NULL);
    const char *const foreign[] = {"http://other.invalid", "http://127.0.0.1", "null", longer};

    for (gsize i = 0; i < G_N_ELEMENTS(foreign); i++) {
        g_autoptr(Viewer) viewer = viewer_knock(sink, foreign[i]);

        ck_assert(!viewer->websocket);
    }
    g_autoptr(Viewer) viewer = viewer_knock(sink, ours);
    ck_assert(viewer->websocket);
}
GST_END_TEST

GST_START_TEST(a_full_room_refuses_until_somebody_leaves)
{
    g_autoptr(Sink) sink = start_showing("max-viewers=1");
    Viewer *first = viewer_join(sink);

    WAIT_UNTIL(first->frames > 0);
    g_autoptr(Viewer) second = viewer_join(sink);
    ck_assert_int_eq(viewer_farewell(second), GST_CRISP266_WEB_FULL);
    ck_assert_int_eq(second->frames, 0);
    viewer_free(first);
    check_still_serves(sink);
}
GST_END_TEST

GST_START_TEST(requests_get_the_page_or_a_refusal)
{
    g_autoptr(Sink) sink = start_showing("token=secret");
    const char *const cases[][3] = {
        {"GET /", "200", "Referrer-Policy: no-referrer"},
        {"GET /", "200", "Content-Security-Policy: default-src 'none'"},
        {"HEAD /crisp266-decoder.wasm", "200", "application/wasm"},
        {"GET /absent.js", "404", ""},
        {"GET /stream", "400", ""},
        {"POST /", "405", ""},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GSocket) socket = dial(sink);
        g_autofree gchar *request = g_strconcat(cases[i][0], " HTTP/1.1\r\nHost: x\r\n\r\n", NULL);

        say(socket, request, strlen(request));
        g_autoptr(GString) response = hear_all(socket);
        ck_assert_msg(g_str_has_prefix(response->str + strlen("HTTP/1.1 "), cases[i][1]), "%s", response->str);
        ck_assert(strstr(response->str, cases[i][2]));
        ck_assert(!strstr(response->str, "secret"));
    }
}
GST_END_TEST

GST_START_TEST(an_unfinished_handshake_times_out)
{
    g_autoptr(Sink) sink = start_showing("timeout=200");
    g_autoptr(GSocket) silent = dial(sink);
    g_autoptr(GSocket) halfway = dial(sink);
    g_autoptr(GSocket) tokenless = dial(sink);

    SAY(halfway, "GET / HTTP/1.1\r\n");
    SAY(tokenless, UPGRADE);
    wait_for_hang_up(silent);
    wait_for_hang_up(halfway);
    wait_for_hang_up(tokenless);
    ck_assert_uint_eq(sink_viewer_count(sink), 0);
}
GST_END_TEST

GST_START_TEST(idle_connections_make_way_and_viewers_stay)
{
    g_autoptr(Sink) sink = start_showing("");
    g_autoptr(Viewer) viewer = viewer_join(sink);
    g_autoptr(GPtrArray) idle = g_ptr_array_new_with_free_func(g_object_unref);

    WAIT_UNTIL(viewer->frames > 0);
    for (int i = 0; i < MAX_STRANGERS + 1; i++)
        g_ptr_array_add(idle, dial(sink));
    wait_for_hang_up(idle->pdata[0]);
    ck_assert_int_eq(g_socket_condition_check(idle->pdata[1], G_IO_IN), 0);
    check_still_serves(sink);
    ck_assert(!viewer->is_closed);
}
GST_END_TEST

GST_START_TEST(endless_input_is_cut_off)
{
    g_autoptr(Sink) sink = start_showing("token=" TOKEN);
    g_autoptr(GSocket) headers = dial(sink);
    g_autoptr(GSocket) body = dial(sink);
    g_autoptr(GSocket) fragments = dial_websocket(sink);
    g_autoptr(GSocket) pings = dial_websocket(sink);

    SAY(headers, "GET / HTTP/1.1\r\n");
    check_flood_is_cut_off(headers, "A: b\r\n", 6);
    SAY(body, "GET / HTTP/1.1\r\nHost: x\r\nContent-Length: 1000000000\r\n\r\n");
    check_flood_is_cut_off(body, "x", 1);
    SAY(fragments, "\x02\x81\0\0\0\0x");
    check_flood_is_cut_off(fragments, "\x00\x81\0\0\0\0x", 7);
    SAY(pings, TOKEN_FRAME);
    WAIT_UNTIL(sink_viewer_count(sink) == 1);
    check_flood_is_cut_off(pings, "\x89\x80\0\0\0\0", 6);
    WAIT_UNTIL(sink_viewer_count(sink) == 0);
    check_still_serves(sink);
}
GST_END_TEST

GST_START_TEST(a_viewer_who_sends_nonsense_is_dropped)
{
    g_autoptr(Sink) sink = start_showing("");
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    const gsize sizes[] = {0, 4, 5, 5, 5, 6, 1000};
    guint8 message[1000];

    for (gsize i = 0; i < G_N_ELEMENTS(sizes); i++) {
        g_autoptr(Viewer) viewer = viewer_join(sink);

        for (gsize at = 0; at < sizeof message; at++)
            message[at] = at == 0 ? (guint8)(i % 3) : (guint8)g_rand_int(random);
        WAIT_UNTIL(viewer->frames > 0);
        soup_websocket_connection_send_binary(viewer->websocket, message, sizes[i]);
        WAIT_UNTIL(viewer->is_closed && sink_viewer_count(sink) == 0);
    }
    check_still_serves(sink);
}
GST_END_TEST

static void count_signal(gint *count)
{
    g_atomic_int_inc(count);
}

GST_START_TEST(a_viewer_who_never_reads_gets_one_frame_and_is_dropped)
{
    g_autoptr(Sink) sink = start_showing("timeout=500 token=" TOKEN);
    gint left = 0;
    guint64 frames;

    g_signal_connect_swapped(sink->element, "viewer-left", G_CALLBACK(count_signal), &left);
    /* On a busy machine the handshake itself may miss the short timeout. */
    for (gboolean has_joined = FALSE; !has_joined;) {
        g_autoptr(GSocket) deaf = dial(sink);

        SAY(deaf, UPGRADE);
        g_socket_condition_wait(deaf, G_IO_IN, NULL, NULL);
        SAY(deaf, TOKEN_FRAME);
        for (guint32 seed = 0; seed < 50 || sink_viewer_count(sink) > 0; seed++) {
            sink_show(sink, 64, 64, seed);
            run_for(10);
        }
        has_joined = g_atomic_int_get(&left) > 0;
    }
    g_autoptr(GstStructure) stats = sink_stats(sink);
    ck_assert(gst_structure_get_uint64(stats, "frames", &frames));
    ck_assert(frames <= (guint64)g_atomic_int_get(&left));
    g_signal_handlers_disconnect_by_data(sink->element, &left);
}
GST_END_TEST

GST_START_TEST(tls_serves_viewers_and_no_plain_request)
{
    g_autoptr(Sink) sink = start_showing("tls-certificate=\"" TEST_CERTIFICATE "\" tls-key=\"" TEST_KEY "\"");
    g_autoptr(GSocket) stalled = dial(sink);
    g_autoptr(GSocket) plain = dial(sink);

    ck_assert_str_eq(g_uri_get_scheme(sink->url), "https");
    SAY(plain, "GET / HTTP/1.1\r\nHost: x\r\n\r\n");
    g_autoptr(GString) response = hear_all(plain);
    ck_assert(!g_str_has_prefix(response->str, "HTTP"));
    check_still_serves(sink);
    ck_assert_int_eq(g_socket_condition_check(stalled, G_IO_IN), 0); /* it has held up nobody, and still waits */
}
GST_END_TEST

static void check_start_fails(const char *properties, GstMessageType type, const char *cause)
{
    g_autoptr(Sink) sink = sink_new(properties);

    ck_assert_int_eq(gst_element_set_state(sink->element, GST_STATE_PAUSED), GST_STATE_CHANGE_FAILURE);
    g_autofree gchar *complaint = sink_pop_complaint(sink, type);
    ck_assert_msg(complaint && strstr(complaint, cause), "%s: %s", properties, complaint ? complaint : "no message");
}

GST_START_TEST(bad_settings_are_named)
{
    g_autoptr(Sink) first = sink_start(sink_new(""));
    g_autofree gchar *same_port = g_strdup_printf("port=%d", g_uri_get_port(first->url));
    g_autofree gchar *long_token = g_strdup_printf("token=%0257d", 0);

    check_start_fails(same_port, GST_MESSAGE_ERROR, same_port + strlen("port="));
    check_start_fails(long_token, GST_MESSAGE_ERROR, "at most 256 bytes");
    check_start_fails("tls-certificate=absent.pem", GST_MESSAGE_ERROR, "absent.pem");
    check_start_fails("tls-key=absent.pem", GST_MESSAGE_ERROR, "without tls-certificate");
}
GST_END_TEST

/* The port is taken, so nothing ever listens beyond loopback. */
GST_START_TEST(plain_http_beyond_loopback_warns)
{
    g_autoptr(Sink) first = sink_start(sink_new(""));
    g_autofree gchar *everywhere = g_strdup_printf("host=0.0.0.0 port=%d", g_uri_get_port(first->url));

    ck_assert(!sink_pop_complaint(first, GST_MESSAGE_WARNING));
    check_start_fails(everywhere, GST_MESSAGE_WARNING, "without TLS");
}
GST_END_TEST

GST_START_TEST(the_token_stays_out_of_the_log)
{
    g_autofree gchar *path = NULL, *log = NULL;
    int file = g_file_open_tmp(NULL, &path, NULL), real_stderr = dup(STDERR_FILENO);

    dup2(file, STDERR_FILENO);
    gst_debug_set_threshold_from_string("*:INFO,crisp266websink:MEMDUMP", TRUE);
    Sink *sink = start_showing("");
    g_autofree gchar *token = g_strdup(g_uri_get_fragment(sink->url));
    check_still_serves(sink);
    sink_free(sink);
    gst_debug_set_threshold_from_string("0", TRUE);
    dup2(real_stderr, STDERR_FILENO);

    ck_assert(g_file_get_contents(path, &log, NULL, NULL));
    unlink(path);
    ck_assert(strstr(log, "viewer-joined"));
    ck_assert(!strstr(log, token));
}
GST_END_TEST

static Suite *guards_suite(void)
{
    Suite *suite = suite_create("web-guards");
    TCase *all = add_case(suite);

    tcase_add_test(all, a_wrong_token_gets_nothing);
    tcase_add_test(all, only_our_own_origin_is_upgraded);
    tcase_add_test(all, a_full_room_refuses_until_somebody_leaves);
    tcase_add_test(all, requests_get_the_page_or_a_refusal);
    tcase_add_test(all, an_unfinished_handshake_times_out);
    tcase_add_test(all, idle_connections_make_way_and_viewers_stay);
    tcase_add_test(all, endless_input_is_cut_off);
    tcase_add_test(all, a_viewer_who_sends_nonsense_is_dropped);
    tcase_add_test(all, a_viewer_who_never_reads_gets_one_frame_and_is_dropped);
    tcase_add_test(all, tls_serves_viewers_and_no_plain_request);
    tcase_add_test(all, bad_settings_are_named);
    tcase_add_test(all, plain_http_beyond_loopback_warns);
    tcase_add_test(all, the_token_stays_out_of_the_log);
    return suite;
}

GST_CHECK_MAIN(guards)
