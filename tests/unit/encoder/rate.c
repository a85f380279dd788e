/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rate control, caps on size, refinement and regions. */
#include "rig.h"

#define WIDTH 320
#define HEIGHT 192

static void init_limited(Rig *rig, Crisp266RateControl mode, int bitrate)
{
    rig_init(rig, CRISP266_FORMAT_Y420, WIDTH, HEIGHT);
    rig->stream.rate_control = mode;
    rig->stream.slices = 2;
    rig->frame.bitrate = bitrate;
    rig->frame.preset = CRISP266_PRESET_ULTRAFAST;
}

static double measure_bitrate(Rig *rig, Scene scene, int frames)
{
    guint before = rig->bytes->len;

    rig_code(rig, scene, frames);
    return 8.0 * (rig->bytes->len - before) * 30 / frames / 1000;
}

static int scene_cuts(Spot spot)
{
    static const Scene scenes[] = {scene_page, scene_noise, scene_scroll, scene_film, scene_stripes, scene_noise};

    return scenes[spot.time / 5 % G_N_ELEMENTS(scenes)](spot);
}

static void test_keeps_the_buffer(void)
{
    for (int i = 0; i < 8; i++) {
        int frames = 32, bitrate = i & 4 ? 900 : 120;
        double fullness = 0;
        g_auto(Rig) rig;

        init_limited(&rig, i & 1 ? CRISP266_RATE_CBR : CRISP266_RATE_VBR, bitrate);
        rig.threads = rig.frame_threads = i & 2 ? 3 : 1;
        rig.frame.buffer_ms = i % 3 ? 300 : 50;
        rig.frame.qp = 15;
        for (int frame = 0; frame < frames; frame++)
            rig_send(&rig, scene_cuts);
        while (rig_receive(&rig)) {
            fullness = MAX(0, fullness - bitrate * 1000.0 / 30) + 8.0 * (double)rig.packet->size;
            g_assert_cmpfloat(fullness, <=, (double)bitrate * rig.frame.buffer_ms);
        }
    }
}

static void test_cbr_follows_its_bitrate(void)
{
    static const int bitrates[] = {900, 200, 600};

    for (int frame_threads = 1; frame_threads <= 2; frame_threads++) {
        g_auto(Rig) rig;

        init_limited(&rig, CRISP266_RATE_CBR, 0);
        rig.frame_threads = frame_threads;
        for (size_t i = 0; i < G_N_ELEMENTS(bitrates); i++) {
            rig.frame.bitrate = bitrates[i];
            rig_code(&rig, scene_film, i == 0 ? 36 : 6);
            g_assert_cmpfloat_with_epsilon(measure_bitrate(&rig, scene_film, 30) / bitrates[i], 1, 0.08);
        }
        g_assert_cmpfloat(measure_bitrate(&rig, NULL, 60), <, 600);
        g_assert_cmpfloat(measure_bitrate(&rig, NULL, 5), <, 15);
    }
}

static void test_vbr_lowers_quality_only_as_needed(void)
{
    g_auto(Rig) constant, ample;

    init_limited(&constant, CRISP266_RATE_CQP, 1);
    constant.frame.qp = 16;
    double needed = measure_bitrate(&constant, scene_film, 8);

    init_limited(&ample, CRISP266_RATE_VBR, (int)(2 * needed));
    ample.frame.qp = 16;
    g_assert_cmpfloat_with_epsilon(measure_bitrate(&ample, scene_film, 8) / needed, 1, 0.01);
    ample.frame.bitrate = (int)(needed / 4);
    rig_code(&ample, scene_film, 6);
    g_assert_cmpfloat_with_epsilon(measure_bitrate(&ample, scene_film, 30) / ample.frame.bitrate, 0.95, 0.1);
}

static void test_budget_by_timestamps(void)
{
    for (int64_t rate = 15; rate <= 60; rate *= 4) {
        g_auto(Rig) rig;

        init_limited(&rig, CRISP266_RATE_CBR, 500);
        rig.stream.rate_num = 0;
        guint start = 0;

        for (int frame = 0; frame < 2 * rate; frame++) {
            start = frame == rate ? rig.bytes->len : start;
            rig.frame.timestamp = frame * INT64_C(1000000000) / rate;
            rig_code(&rig, scene_film, 1);
        }
        g_assert_cmpfloat_with_epsilon(8.0 * (rig.bytes->len - start) / 500000, 1, 0.1);
    }
}

static void test_max_frame_size(void)
{
    static const int extras[] = {0, 50, 700, 6000};

    for (int i = 0; i < 8; i++) {
        g_auto(Rig) rig;

        rig_init(&rig, i % 2 ? CRISP266_FORMAT_BGRX : CRISP266_FORMAT_Y420, WIDTH + 24, HEIGHT + 56);
        rig.stream.slices = 1 + i % 3;
        rig.stream.picture_hash = i % 2;
        rig.stream.key_interval = 7;
        rig.stream.intra_refresh = i % 4 == 3;
        rig.frame.qp = 10;
        rig_configure(&rig);
        rig.frame.max_frame_size = rig.info->min_frame_size + extras[i / 2];
        for (int frame = 0; frame < 20; frame++)
            g_assert_cmpuint(rig_code(&rig, scene_cuts, 1)->size, <=, rig.frame.max_frame_size);
    }
}

static void test_level_is_held(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y420, 128, 128);
    rig.stream.profile = CRISP266_PROFILE_MAIN_10;
    rig.stream.level = 16;
    /* Level 1 allows 128 kbit/s, and a buffer of 350 kbit. */
    g_assert_cmpfloat(measure_bitrate(&rig, scene_noise, 30), <=, 128 + 350);
}

/* One slice is blank, so the other may take nearly all of the frame. */
static int scene_half_blank(Spot spot)
{
    return spot.y < 128 ? 128 : scene_film(spot);
}

static void test_slices_share_by_content(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, WIDTH, 256);
    rig.stream.slices = 2;
    rig.frame.qp = 10;
    rig.frame.max_frame_size = 6000;
    g_assert_cmpuint(rig_code(&rig, scene_half_blank, 1)->size, >, 3800);
}

static bool same_beside_caret(const Crisp266Image *a, const Crisp266Image *b)
{
    for (int y = 0; y < a->height; y++) {
        for (int x = 0; x < a->width; x++) {
            if ((x / 16 != 1 || y / 16 != 1) && *raw_at(a, 0, x, y) != *raw_at(b, 0, x, y))
                return false;
        }
    }
    return true;
}

static void test_still_areas_sharpen_and_rest(void)
{
    for (int i = 0; i < 4; i++) {
        g_auto(Rig) rig;

        init_limited(&rig, i & 1 ? CRISP266_RATE_CBR : CRISP266_RATE_VBR, 200);
        rig.frame_threads = i & 2 ? 2 : 1;
        rig.frame.qp = 15;
        rig.frame.buffer_ms = 100;
        g_assert_false(rig_code(&rig, scene_caret, 1)->settled);
        g_assert_cmpfloat(rig_psnr(&rig), <, 35);
        rig_code(&rig, scene_caret, 120);
        g_assert_cmpfloat(rig_psnr(&rig), >, 45);
        g_assert_cmpuint(rig_area(&rig, CRISP266_AREA_REFINED), >, 0);

        Crisp266Picture *rested = crisp266_picture_ref(rig.picture);
        for (int frame = 0; frame < 12; frame++) {
            g_assert_true(rig_code(&rig, scene_caret, 1)->settled);
            g_assert_true(same_beside_caret(&rested->image, &rig.picture->image));
        }
        crisp266_picture_unref(rested);
    }
}

static void test_scrolling_text_sharpens(void)
{
    g_auto(Rig) rig;

    init_limited(&rig, CRISP266_RATE_VBR, 1000);
    rig.frame.qp = 20;
    rig.frame.max_frame_size = 1500;
    rig_code(&rig, scene_scroll, 1);
    g_assert_cmpfloat(rig_psnr(&rig), <, 30);
    rig.frame.max_frame_size = 0;
    rig_code(&rig, scene_scroll, 10);
    g_assert_cmpfloat(rig_psnr(&rig), >, 38);
}

static int scene_fast_scroll(Spot spot)
{
    spot.time *= 2;
    return scene_scroll(spot);
}

/* The bitrate could never pay for a sharp screen, but it can for one sharp alphabet. */
static void test_coarse_glyphs_are_not_passed_on(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 640, 256);
    rig.stream.rate_control = CRISP266_RATE_VBR;
    rig.frame.bitrate = 300;
    rig.frame.buffer_ms = 200;
    rig_code(&rig, scene_fast_scroll, 1);
    g_assert_cmpfloat(rig_psnr(&rig), <, 28);
    rig_code(&rig, scene_fast_scroll, 40);
    g_assert_cmpfloat(rig_psnr(&rig), >, 36);
}

static void test_repeats_sharpen(void)
{
    g_auto(Rig) rig;
    int repeats = 0;

    init_limited(&rig, CRISP266_RATE_VBR, 8000);
    rig.frame.qp = 15;
    rig_configure(&rig);
    rig.frame.max_frame_size = rig.info->min_frame_size + 1000;
    rig_code(&rig, scene_photo, 1);
    for (; !rig.packet->settled; repeats++) {
        g_assert_cmpint(repeats, <, 200);
        g_assert_true(crisp266_encoder_send(rig.encoder, NULL, &rig.frame, NULL));
        rig_receive(&rig);
    }
    g_assert_cmpint(repeats, >, 2);
    g_assert_cmpfloat(rig_psnr(&rig), >, 43);
}

static void test_regions(void)
{
    const Crisp266Region regions[] = {{-50, -50, 178, INT_MAX, -12}, {0, 0, INT_MAX, INT_MAX, 6}};
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 256, 128);
    rig.frame.regions = regions;
    rig.frame.region_count = G_N_ELEMENTS(regions);
    rig_code(&rig, scene_film, 1);

    Crisp266Image left = rig.image;
    left.width = 128;
    uint64_t inside = raw_squared_error(&left, rig.packet->reconstruction, 0);
    g_assert_cmpuint(4 * inside, <, raw_squared_error(&rig.image, rig.packet->reconstruction, 0) - inside);
    g_assert_cmpuint(rig_area(&rig, CRISP266_AREA_BLOCK_QP), >, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/rate/keeps-the-buffer", test_keeps_the_buffer);
    g_test_add_func("/rate/cbr-follows-its-bitrate", test_cbr_follows_its_bitrate);
    g_test_add_func("/rate/vbr-lowers-quality-only-as-needed", test_vbr_lowers_quality_only_as_needed);
    g_test_add_func("/rate/budget-by-timestamps", test_budget_by_timestamps);
    g_test_add_func("/rate/max-frame-size", test_max_frame_size);
    g_test_add_func("/rate/level-is-held", test_level_is_held);
    g_test_add_func("/rate/slices-share-by-content", test_slices_share_by_content);
    g_test_add_func("/rate/still-areas-sharpen-and-rest", test_still_areas_sharpen_and_rest);
    g_test_add_func("/rate/scrolling-text-sharpens", test_scrolling_text_sharpens);
    g_test_add_func("/rate/coarse-glyphs-are-not-passed-on", test_coarse_glyphs_are_not_passed_on);
    g_test_add_func("/rate/repeats-sharpen", test_repeats_sharpen);
    g_test_add_func("/rate/regions", test_regions);
    return g_test_run();
}
