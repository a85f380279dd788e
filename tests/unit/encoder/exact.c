/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Exact refinement. */
#include "rig.h"

#define WIDTH 200
#define HEIGHT 136

static void init_exact(Rig *rig, Crisp266Format format, int bitrate)
{
    rig_init(rig, format, WIDTH, HEIGHT);
    rig->stream.rate_control = CRISP266_RATE_VBR;
    rig->frame.bitrate = bitrate;
    rig->frame.refine = CRISP266_REFINE_EXACT;
}

static void repeat_until_settled(Rig *rig, int most)
{
    for (int repeats = 0; !rig->packet->settled; repeats++) {
        g_assert_cmpint(repeats, <, most);
        rig_code(rig, NULL, 1);
    }
}

static bool is_exact(const Crisp266Image *source, const Crisp266Image *shown)
{
    for (int component = 0; component < raw_components(source->format); component++) {
        if (raw_squared_error(source, shown, component) > 0)
            return false;
    }
    return true;
}

static void test_still_picture_becomes_exact_and_then_free(void)
{
    static const Crisp266Format formats[] = {CRISP266_FORMAT_BGRX,    CRISP266_FORMAT_Y444, CRISP266_FORMAT_Y420,
                                             CRISP266_FORMAT_Y422_10, CRISP266_FORMAT_GRAY, CRISP266_FORMAT_GBR_10,
                                             CRISP266_FORMAT_Y420_10};

    for (int i = 0; i < (g_test_thorough() ? 168 : 14); i++) {
        g_auto(Rig) rig;

        g_test_message("case %d", i);
        init_exact(&rig, formats[i % G_N_ELEMENTS(formats)], 1000);
        rig.stream.rate_control = i & 1 ? CRISP266_RATE_CBR : CRISP266_RATE_VBR;
        rig.stream.profile =
            raw_format(rig.stream.format)->shift_y && i & 8 ? CRISP266_PROFILE_MAIN_10 : CRISP266_PROFILE_MAIN_10_444;
        rig.threads = rig.frame_threads = i & 2 ? 2 : 1;
        rig.frame.preset = (Crisp266Preset)(i % 3);
        g_assert_false(rig_code(&rig, scene_desktop, 4)->settled);
        g_assert_false(is_exact(&rig.image, &rig.picture->image));
        repeat_until_settled(&rig, 60);
        for (int frame = 0; frame < 4; frame++) {
            g_assert_true(is_exact(&rig.image, &rig.picture->image));
            g_assert_true(rig_code(&rig, NULL, 1)->settled);
            g_assert_cmpuint(rig.packet->size, <, 40);
        }
    }
}

static void test_rgb_as_420_is_exact_in_that_format(void)
{
    g_auto(Rig) rig, starved;

    init_exact(&rig, CRISP266_FORMAT_BGRX, 2000);
    init_exact(&starved, CRISP266_FORMAT_BGRX, 300);
    rig.stream.profile = starved.stream.profile = CRISP266_PROFILE_MAIN_10;
    starved.frame.qp = 45;
    rig_code(&rig, scene_desktop, 1);
    rig_code(&starved, scene_desktop, 1);
    repeat_until_settled(&rig, 60);
    repeat_until_settled(&starved, 120);
    /* Two ways that have nothing else in common end at the same samples. */
    g_assert_true(images_equal(&rig.picture->image, &starved.picture->image));
}

static int scene_film_beside_photo(Spot spot)
{
    return spot.x < 128 ? scene_film(spot) : scene_photo(spot);
}

static void test_still_part_is_exact_beside_film(void)
{
    g_auto(Rig) rig;

    init_exact(&rig, CRISP266_FORMAT_Y444, 1500);
    rig_code(&rig, scene_film_beside_photo, 30);
    for (int frame = 0; frame < 5; frame++) {
        g_assert_false(rig_code(&rig, scene_film_beside_photo, 1)->settled);

        Crisp266Image source = rig.image, shown = rig.picture->image;
        source.width = shown.width = WIDTH - 128;
        for (int plane = 0; plane < 3; plane++) {
            source.planes[plane] += 128;
            shown.planes[plane] += 128;
        }
        g_assert_true(is_exact(&source, &shown));
    }
}

static void test_takes_only_spare_bits(void)
{
    g_auto(Rig) plain, exact;

    init_exact(&plain, CRISP266_FORMAT_Y444, 100);
    init_exact(&exact, CRISP266_FORMAT_Y444, 100);
    plain.frame.refine = CRISP266_REFINE_DEFAULT;
    plain.frame.qp = exact.frame.qp = 10;
    rig_code(&plain, scene_film_beside_photo, 60);
    rig_code(&exact, scene_film_beside_photo, 60);
    g_assert_cmpint(plain.packet->qp, >, 10);
    g_assert_cmpint(exact.packet->qp, <=, plain.packet->qp + 1);
}

static void test_can_be_switched_on_any_frame(void)
{
    g_auto(Rig) rig;

    init_exact(&rig, CRISP266_FORMAT_BGRX, 1000);
    rig.frame.refine = CRISP266_REFINE_DEFAULT;
    g_assert_true(rig_code(&rig, scene_photo, 10)->settled);
    g_assert_false(is_exact(&rig.image, &rig.picture->image));
    rig.frame.refine = CRISP266_REFINE_EXACT;
    g_assert_false(rig_code(&rig, NULL, 1)->settled);
    repeat_until_settled(&rig, 60);
    g_assert_true(is_exact(&rig.image, &rig.picture->image));
}

static void test_constant_quantiser_ignores_it(void)
{
    g_auto(Rig) rig;

    init_exact(&rig, CRISP266_FORMAT_Y444, 1000);
    rig.stream.rate_control = CRISP266_RATE_CQP;
    g_assert_true(rig_code(&rig, scene_photo, 6)->settled);
    g_assert_cmpuint(rig_area(&rig, CRISP266_AREA_REFINED), ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/exact/still-picture-becomes-exact-and-then-free", test_still_picture_becomes_exact_and_then_free);
    g_test_add_func("/exact/rgb-as-420-is-exact-in-that-format", test_rgb_as_420_is_exact_in_that_format);
    g_test_add_func("/exact/still-part-is-exact-beside-film", test_still_part_is_exact_beside_film);
    g_test_add_func("/exact/takes-only-spare-bits", test_takes_only_spare_bits);
    g_test_add_func("/exact/can-be-switched-on-any-frame", test_can_be_switched_on_any_frame);
    g_test_add_func("/exact/constant-quantiser-ignores-it", test_constant_quantiser_ignores_it);
    return g_test_run();
}
