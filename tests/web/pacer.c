/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pacer, on a simulated link and clock, with an encoder that takes all that it is allowed. */
#include "gstcrisp266webpacer.h"

#define MS ((gint64)1000)
#define FRAME_INTERVAL (33 * MS)
#define MIN_FRAME_SIZE 896
#define MOST ((GstCrisp266WebBudget){8000, 500})

typedef struct {
    guint32 id;
    double bytes_left;
    gint64 captured, arrives, is_shown;
} Parcel;

typedef struct {
    double kbits;
    gint64 one_way, jitter, show_time;

    GstCrisp266WebPacer pacer;
    GRand *random;
    Parcel parcels[GST_CRISP266_WEB_MAX_IN_FLIGHT];
    guint64 transmitted;
    gint64 now, last_start, last_captured, last_arrival, tab_is_free;
    double bucket;
} Simulation;

typedef struct {
    double frame_rate, kbits;
    gint64 longest_delay;
} Outcome;

static Parcel *parcel(Simulation *simulation, guint64 count)
{
    return &simulation->parcels[count % GST_CRISP266_WEB_MAX_IN_FLIGHT];
}

static void send_parcel(Simulation *simulation, gsize size, gint64 captured)
{
    guint32 id = g_rand_int(simulation->random);

    *parcel(simulation, simulation->pacer.sent) = (Parcel){id, (double)size + 70, size ? captured : -1, 0, 0};
    gst_crisp266_web_pacer_sent(
        &simulation->pacer,
        (GstCrisp266WebFlight){.id = id, .size = size, .captured = captured, .sent = simulation->now});
}

/* Mostly a frame's share of the bitrate, and now and then all that the bucket holds. */
static gsize encode(Simulation *simulation)
{
    GstCrisp266WebBudget budget = gst_crisp266_web_pacer_budget(&simulation->pacer, MOST);
    double drained = budget.bitrate / 8000.0 * (double)(simulation->now - simulation->last_start);
    double room, size;

    simulation->bucket = MAX(0, simulation->bucket - drained);
    room = budget.bitrate / 8.0 * budget.buffer_ms - simulation->bucket;
    size = MAX(MIN_FRAME_SIZE, g_rand_int_range(simulation->random, 0, 10) == 0 ? room : MIN(room, 0.9 * drained));
    simulation->bucket += size;
    return (gsize)size;
}

static void run_sink(Simulation *simulation, Outcome *outcome)
{
    gint64 newest = simulation->now / FRAME_INTERVAL * FRAME_INTERVAL;

    if (gst_crisp266_web_pacer_heartbeat_time(&simulation->pacer, 1000 * MS) <= simulation->now)
        send_parcel(simulation, 0, 0);
    if (newest == simulation->last_captured ||
        simulation->now - simulation->last_start <
            gst_crisp266_web_pacer_gap(&simulation->pacer, MIN_FRAME_SIZE, simulation->now))
        return;

    gsize size = encode(simulation);
    send_parcel(simulation, size, newest);
    simulation->last_start = simulation->now;
    simulation->last_captured = newest;
    outcome->kbits += (double)size / 125;
}

static void run_link(Simulation *simulation)
{
    for (double bytes = simulation->kbits / 8; simulation->transmitted < simulation->pacer.sent;) {
        Parcel *first = parcel(simulation, simulation->transmitted);

        if ((first->bytes_left -= bytes) > 0)
            return;
        bytes = -first->bytes_left;
        first->arrives = simulation->now + simulation->one_way +
                         g_rand_int_range(simulation->random, 0, (gint32)simulation->jitter + 1);
        first->arrives = simulation->last_arrival = MAX(first->arrives, simulation->last_arrival);
        first->is_shown = simulation->tab_is_free =
            MAX(first->arrives, simulation->tab_is_free) + (first->captured < 0 ? 0 : simulation->show_time);
        simulation->transmitted++;
    }
}

static void run_acks(Simulation *simulation, Outcome *outcome)
{
    GstCrisp266WebPacer *pacer = &simulation->pacer;
    gint64 sent_by = simulation->now - simulation->one_way;

    while (pacer->received < simulation->transmitted && parcel(simulation, pacer->received)->arrives <= sent_by)
        g_assert_true(gst_crisp266_web_pacer_received(pacer, parcel(simulation, pacer->received)->id, simulation->now));
    while (pacer->shown < pacer->received && parcel(simulation, pacer->shown)->is_shown <= sent_by) {
        const Parcel *shown = parcel(simulation, pacer->shown);

        g_assert_true(gst_crisp266_web_pacer_shown(pacer, shown->id, simulation->now));
        if (shown->captured >= 0) {
            outcome->frame_rate++;
            outcome->longest_delay = MAX(outcome->longest_delay, shown->is_shown - shown->captured);
        }
    }
}

static Outcome run(Simulation *simulation, int seconds)
{
    Outcome outcome = {0};

    for (gint64 end = simulation->now + seconds * 1000 * MS; simulation->now < end; simulation->now += MS) {
        run_acks(simulation, &outcome);
        run_sink(simulation, &outcome);
        run_link(simulation);
    }
    outcome.frame_rate /= seconds;
    outcome.kbits /= seconds;
    g_test_message("%.0f kbit/s: %.1f frames/s, %.0f kbit/s, up to %d ms", simulation->kbits, outcome.frame_rate,
                   outcome.kbits, (int)(outcome.longest_delay / MS));
    return outcome;
}

static void set_up(Simulation *simulation, G_GNUC_UNUSED gconstpointer data)
{
    *simulation = (Simulation){.kbits = 2000, .one_way = 25 * MS, .show_time = 5 * MS, .last_captured = -1};
    simulation->random = g_rand_new_with_seed(1);
    gst_crisp266_web_pacer_init(&simulation->pacer);
}

static void tear_down(Simulation *simulation, G_GNUC_UNUSED gconstpointer data)
{
    g_rand_free(simulation->random);
}

static void test_falling_link(Simulation *simulation, G_GNUC_UNUSED gconstpointer data)
{
    run(simulation, 2);
    Outcome before = run(simulation, 20);
    g_assert_cmpfloat(before.frame_rate, >=, 29);
    g_assert_cmpfloat(before.kbits, >, 1500);
    g_assert_cmpint(before.longest_delay, <, 125 * MS);

    simulation->kbits = 300;
    run(simulation, 3);
    Outcome during = run(simulation, 7);
    g_assert_cmpfloat(during.frame_rate, >, 8);
    g_assert_cmpint(during.longest_delay, <, 500 * MS);

    simulation->kbits = 2000;
    run(simulation, 2);
    g_assert_cmpfloat(run(simulation, 5).kbits, >, 1500);
}

static void test_slow_tab(Simulation *simulation, G_GNUC_UNUSED gconstpointer data)
{
    simulation->show_time = 200 * MS;
    run(simulation, 5);
    Outcome slow = run(simulation, 20);
    g_assert_cmpfloat(slow.frame_rate, >, 3.5);
    g_assert_cmpint(slow.longest_delay, <, 600 * MS);

    simulation->show_time = 5 * MS;
    run(simulation, 2);
    g_assert_cmpfloat(run(simulation, 5).frame_rate, >=, 29);
}

static void test_any_link(Simulation *simulation, G_GNUC_UNUSED gconstpointer data)
{
    for (int i = 0; i < 40; i++) {
        simulation->kbits = 200 << g_rand_int_range(simulation->random, 0, 9);
        simulation->one_way = g_rand_int_range(simulation->random, 1, 150) * MS;
        simulation->jitter = g_rand_int_range(simulation->random, 0, 30) * MS;
        run(simulation, 30); /* what was sent for the fastest link takes 20 s on the slowest */

        Outcome outcome = run(simulation, 20);
        g_assert_cmpfloat(outcome.kbits, >, 0.45 * MIN(simulation->kbits, MOST.bitrate));
        g_assert_cmpfloat(outcome.kbits, <, 1.05 * MOST.bitrate);
        g_assert_cmpint(outcome.longest_delay - simulation->one_way, <, (simulation->kbits < 1000 ? 900 : 300) * MS);
    }
}

static void test_false_acks(Simulation *simulation, G_GNUC_UNUSED gconstpointer data)
{
    GstCrisp266WebPacer *pacer = &simulation->pacer;

    g_assert_false(gst_crisp266_web_pacer_received(pacer, 0, 1));
    gst_crisp266_web_pacer_sent(pacer, (GstCrisp266WebFlight){.id = 7, .size = 100});
    gst_crisp266_web_pacer_sent(pacer, (GstCrisp266WebFlight){.id = 8, .size = 100});
    g_assert_false(gst_crisp266_web_pacer_shown(pacer, 7, 1));
    g_assert_false(gst_crisp266_web_pacer_received(pacer, 8, 1));
    g_assert_true(gst_crisp266_web_pacer_received(pacer, 7, 1));
    g_assert_false(gst_crisp266_web_pacer_received(pacer, 7, 1));
    g_assert_true(gst_crisp266_web_pacer_shown(pacer, 7, 1));
}

static void test_still_screen(Simulation *simulation, G_GNUC_UNUSED gconstpointer data)
{
    GstCrisp266WebPacer *pacer = &simulation->pacer;
    const GstCrisp266WebFlight flights[] = {{.size = 100, .sent = 900 * MS}, {.sent = 1000 * MS}, {.sent = 2000 * MS}};
    const gint64 delays[] = {910 * MS, 910 * MS, 10 * MS};

    for (gsize i = 0; i < G_N_ELEMENTS(flights); i++) {
        gst_crisp266_web_pacer_sent(pacer, flights[i]);
        gst_crisp266_web_pacer_received(pacer, 0, flights[i].sent + 20 * MS);
        gst_crisp266_web_pacer_shown(pacer, 0, flights[i].sent + 20 * MS);
        g_assert_cmpint(pacer->delay, ==, delays[i]);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add("/pacer/follows-a-link-down-and-up", Simulation, NULL, set_up, test_falling_link, tear_down);
    g_test_add("/pacer/gives-a-slow-tab-fewer-frames", Simulation, NULL, set_up, test_slow_tab, tear_down);
    g_test_add("/pacer/fills-any-link-without-a-queue", Simulation, NULL, set_up, test_any_link, tear_down);
    g_test_add("/pacer/refuses-false-acknowledgements", Simulation, NULL, set_up, test_false_acks, tear_down);
    g_test_add("/pacer/forgets-the-delay-of-an-old-frame", Simulation, NULL, set_up, test_still_screen, tear_down);
    return g_test_run();
}
