/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A link of fixed rate: its clock, its buffer, and how a change uses them. */
#include "rig.h"

#define SECOND INT64_C(1000000000)

static void init_link(Rig *rig, int width, int height, int bitrate)
{
    rig_init(rig, CRISP266_FORMAT_Y420, width, height);
    rig->stream.rate_control = CRISP266_RATE_VBR;
    rig->frame.bitrate = bitrate;
    rig->frame.preset = CRISP266_PRESET_ULTRAFAST;
}

typedef int64_t (*Stamper)(int frame, int frame_rate);

static int64_t stamp_truly(int frame, int frame_rate)
{
    return frame * SECOND / frame_rate;
}

static int64_t stamp_with_jitter(int frame, int frame_rate)
{
    return stamp_truly(frame, frame_rate) + scene_hash(frame, 1, 1) % (SECOND / 20);
}

static int64_t stamp_coarsely(int frame, int frame_rate)
{
    return stamp_truly(frame / 3 * 3, frame_rate);
}

static int64_t stamp_never(G_GNUC_UNUSED int frame, G_GNUC_UNUSED int frame_rate)
{
    return CRISP266_NO_TIMESTAMP;
}

static int64_t stamp_sometimes(int frame, int frame_rate)
{
    return frame % 2 ? CRISP266_NO_TIMESTAMP : stamp_truly(frame, frame_rate);
}

static int64_t stamp_stuck(G_GNUC_UNUSED int frame, G_GNUC_UNUSED int frame_rate)
{
    return 5 * SECOND;
}

static int64_t stamp_numbers(int frame, G_GNUC_UNUSED int frame_rate)
{
    return frame;
}

static int64_t stamp_backwards(int frame, int frame_rate)
{
    return -stamp_truly(frame, frame_rate);
}

static int64_t stamp_wildly(int frame, G_GNUC_UNUSED int frame_rate)
{
    return (int64_t)((uint64_t)scene_hash(frame, 2, 2) << 32 | 1);
}

static int64_t stamp_with_spikes(int frame, int frame_rate)
{
    return stamp_truly(frame, frame_rate) + (frame % 5 == 4 ? 3600 * SECOND : 0);
}

static void test_timestamps(void)
{
    static const struct {
        int announced, frame_rate;
        Stamper stamp;
    } cases[] = {
        {30, 60, stamp_truly},       {60, 15, stamp_truly},    {30, 5, stamp_truly},  {0, 60, stamp_truly},
        {30, 30, stamp_with_jitter}, {30, 60, stamp_coarsely}, {20, 20, stamp_never}, {0, 30, stamp_never},
        {30, 60, stamp_sometimes},   {20, 20, stamp_stuck},    {0, 30, stamp_stuck},  {0, 30, stamp_numbers},
        {20, 20, stamp_backwards},   {20, 20, stamp_wildly},   {0, 30, stamp_wildly}, {30, 30, stamp_with_spikes},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        int frame_rate = cases[i].frame_rate, bitrate = 150;
        guint start = 0;
        g_auto(Rig) rig;

        init_link(&rig, 128, 64, bitrate);
        rig.stream.rate_num = cases[i].announced;
        rig.keeps_timestamp = true;
        rig.frame.qp = 0;
        for (int frame = 0; frame < 5 * frame_rate; frame++) {
            start = frame == 2 * frame_rate ? rig.bytes->len : start;
            rig.frame.timestamp = cases[i].stamp(frame, frame_rate);
            rig_code(&rig, scene_film, 1);
        }
        g_test_message("case %zu", i);
        g_assert_cmpfloat_with_epsilon(8.0 * (rig.bytes->len - start) / 3 / (bitrate * 1000), 0.97, 0.13);
    }
}

static int scene_pause_then_scroll(Spot spot)
{
    spot.time = MAX(0, spot.time - 20);
    return spot.x < 192 ? scene_scroll(spot) : spot.y < 64 ? scene_pan(spot) : scene_photo(spot);
}

static double worst_frame(Crisp266RateControl mode, int slices, int frame_threads)
{
    double worst = INFINITY;
    g_auto(Rig) rig;

    init_link(&rig, 320, 256, 900);
    rig.stream.rate_control = mode;
    rig.stream.slices = slices;
    rig.threads = rig.frame_threads = frame_threads;
    rig.frame.buffer_ms = 33;
    rig_code(&rig, scene_pause_then_scroll, 20);
    for (int frame = 0; frame < 12; frame++) {
        g_assert_cmpuint(8 * rig_code(&rig, scene_pause_then_scroll, 1)->size, <=, 900 * 33);
        worst = MIN(worst, rig_psnr(&rig));
    }
    return worst;
}

static void test_buffer_of_one_frame(void)
{
    double plain = worst_frame(CRISP266_RATE_VBR, 1, 1);

    g_assert_cmpfloat(plain, >, 33);
    g_assert_cmpfloat(worst_frame(CRISP266_RATE_CBR, 1, 1), >, plain - 3);
    g_assert_cmpfloat(worst_frame(CRISP266_RATE_VBR, 4, 1), >, plain - 3);
    g_assert_cmpfloat(worst_frame(CRISP266_RATE_CBR, 4, 3), >, plain - 3);
}

static int scene_pause_then_film(Spot spot)
{
    spot.time = MAX(0, spot.time - 29);
    return scene_film(spot);
}

static void test_change_borrows_and_lasting_load_repays(void)
{
    const double allowance = 200e3 / 30, capacity = 100e3;
    double fullness = 0;
    g_auto(Rig) rig;

    init_link(&rig, 192, 128, 200);
    rig.frame.qp = 8;
    rig_code(&rig, scene_photo, 60);
    rig.time = 30;
    for (int frame = 0; frame < 450; frame++) {
        fullness = MAX(0, fullness - allowance) + 8.0 * (double)rig_code(&rig, scene_pause_then_film, 1)->size;
        g_assert_cmpfloat(fullness, <=, capacity);
        if (frame == 0)
            g_assert_cmpfloat(fullness, <, 0.6 * capacity);
        if (frame == 30)
            g_assert_cmpfloat(fullness, >, 0.6 * capacity);
    }
    g_assert_cmpfloat(fullness, <, 0.45 * capacity);
}

static void test_quantiser_bounds(void)
{
    g_auto(Rig) ample, tight;

    init_link(&ample, 192, 128, 8000);
    ample.stream.rate_control = CRISP266_RATE_CBR;
    ample.frame.qp_min = 33;
    for (int frame = 0; frame < 10; frame++)
        g_assert_cmpint(rig_code(&ample, frame < 5 ? scene_film : NULL, 1)->qp, ==, 33);
    g_assert_true(ample.packet->settled);

    /* The bound holds for as long as the bucket does, and no longer. */
    init_link(&tight, 128, 64, 600);
    tight.frame.qp = 20;
    tight.frame.qp_max = 30;
    tight.frame.buffer_ms = 2000;
    for (int frame = 0; frame < 10; frame++)
        g_assert_cmpint(rig_code(&tight, scene_noise, 1)->qp, <=, 30);
    rig_code(&tight, scene_noise, 140);
    g_assert_cmpint(tight.packet->qp, >, 30);
    g_assert_cmpuint(8 * tight.bytes->len, <=, 600000 * (5 + 2));
}

static Scene random_scene(GRand *random)
{
    static const Scene scenes[] = {scene_page,    scene_other_page, scene_noise, scene_scroll, scene_film,
                                   scene_desktop, scene_fade,       scene_caret, NULL,         NULL};

    return scenes[g_rand_int_range(random, 0, G_N_ELEMENTS(scenes))];
}

static void draw_settings(Rig *rig, GRand *random)
{
    static const Crisp266Format formats[] = {CRISP266_FORMAT_BGRX, CRISP266_FORMAT_Y420, CRISP266_FORMAT_Y422_10};
    int height = g_rand_int_range(random, 60, 260);
    int width = g_rand_int_range(random, 60, 260);

    rig_init(rig, formats[g_rand_int_range(random, 0, G_N_ELEMENTS(formats))], width, height);
    rig->stream.rate_control = g_rand_boolean(random) ? CRISP266_RATE_CBR : CRISP266_RATE_VBR;
    rig->stream.slices = g_rand_int_range(random, 0, 4);
    rig->stream.key_interval = g_rand_boolean(random) ? 0 : g_rand_int_range(random, 1, 20);
    rig->stream.intra_refresh = g_rand_int_range(random, 0, 4) == 0;
    rig->stream.hide_coarse_keyframes = g_rand_boolean(random);
    rig->frame_threads = g_rand_int_range(random, 1, 4);
    rig->frame.bitrate = 130 << g_rand_int_range(random, 0, 5);
    rig->frame.buffer_ms = 34 << g_rand_int_range(random, 0, 5);
    rig->frame.qp = g_rand_int_range(random, 5, 40);
    rig->frame.refine = g_rand_boolean(random) ? CRISP266_REFINE_EXACT : CRISP266_REFINE_DEFAULT;
    rig->frame.preset = g_rand_boolean(random) ? CRISP266_PRESET_FAST : CRISP266_PRESET_ULTRAFAST;
}

static GByteArray *code_at_random(guint32 seed, int threads)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    double fullness = 0;
    Scene scene = scene_page;
    g_auto(Rig) rig;

    draw_settings(&rig, random);
    rig.threads = threads;
    for (int frame = 0; frame < 24; frame++) {
        scene = frame % 4 == 3 ? random_scene(random) : scene;
        rig.frame.wants_keyframe = g_rand_int_range(random, 0, 12) == 0;
        rig_send(&rig, scene);
    }
    while (rig_receive(&rig)) {
        fullness = MAX(0, fullness - rig.frame.bitrate * 1000.0 / 30) + 8.0 * (double)rig.packet->size;
        g_assert_cmpfloat(fullness, <=, (double)rig.frame.bitrate * rig.frame.buffer_ms);
    }
    return g_byte_array_ref(rig.bytes);
}

static void test_any_settings_keep_the_buffer_on_any_threads(void)
{
    for (guint32 seed = 0; seed < (g_test_thorough() ? 400 : 10); seed++) {
        g_test_message("seed %u", seed);

        g_autoptr(GByteArray) alone = code_at_random(seed, 1);
        g_autoptr(GByteArray) shared = code_at_random(seed, 3);

        g_assert_cmpmem(alone->data, alone->len, shared->data, shared->len);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/link/timestamps", test_timestamps);
    g_test_add_func("/link/buffer-of-one-frame", test_buffer_of_one_frame);
    g_test_add_func("/link/change-borrows-and-lasting-load-repays", test_change_borrows_and_lasting_load_repays);
    g_test_add_func("/link/quantiser-bounds", test_quantiser_bounds);
    g_test_add_func("/link/any-settings-keep-the-buffer-on-any-threads",
                    test_any_settings_keep_the_buffer_on_any_threads);
    return g_test_run();
}
