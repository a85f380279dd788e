/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each coding tool is chosen on content that calls for it, and never when it is switched off. */
#include "rig.h"

typedef struct {
    const char *name;
    Scene scene;
    Crisp266Area area;
    unsigned tool;    /* that switches it off, if any */
    unsigned without; /* tools that would take its place */
    Crisp266Format format;
    int frames;
    Crisp266Preset preset;
} Case;

static int scene_new_text(Spot spot)
{
    return spot.time == 0 ? scene_page(spot) : scene_other_page(spot);
}

static int scene_tiles(Spot spot)
{
    return scene_page((Spot){0, spot.x % 45, spot.y % 34, spot.component});
}

/* Thin bars on plain paper, each of which changes its shade now and then. */
static int scene_bars(Spot spot)
{
    if (spot.x % 5 > 1)
        return 200;
    return scene_noise((Spot){1, spot.x, (spot.y + spot.x) / 23, spot.component}) / 2;
}

static int scene_speckles(Spot spot)
{
    return scene_hash(spot.x, spot.y, 9) % 40 == 0 ? scene_noise(spot) : scene_page(spot);
}

static int detail(Spot spot, int seed)
{
    return scene_texture(4 * spot.x, 4 * spot.y, 1, seed) / 2;
}

static int scene_grey_detail(Spot spot)
{
    return 128 + detail(spot, 1) + spot.component * 5;
}

static int scene_chroma_follows_luma(Spot spot)
{
    return 128 + detail(spot, 1) * (spot.component == 0 ? 4 : spot.component == 1 ? 3 : -2) / 4;
}

/* Thirds of the picture have Cb at twice, once and half the strength of Cr. */
static int related_chroma(Spot spot, int sign)
{
    int third = spot.x / 64 % 3;

    if (spot.component == 0)
        return scene_photo(spot);
    return 128 +
           (spot.component == 1 ? detail(spot, 2) / (third == 2 ? 2 : 1) : sign * detail(spot, 2) / (third ? 1 : 2));
}

static int scene_like_chroma(Spot spot)
{
    return related_chroma(spot, 1);
}

static int scene_opposed_chroma(Spot spot)
{
    return related_chroma(spot, -1);
}

/* The second frame shows something else, and the third returns to the first. */
static int scene_glance(Spot spot)
{
    return spot.time == 1 ? scene_stripes(spot) : scene_photo(spot);
}

static int scene_windows(Spot spot)
{
    static const Scene scenes[] = {scene_page, scene_photo, scene_stripes, scene_photo};

    return scenes[spot.time / 4 % G_N_ELEMENTS(scenes)](spot);
}

#define AREA(name) CRISP266_AREA_##name
#define TOOL(name) CRISP266_TOOL_##name
#define Y444 CRISP266_FORMAT_Y444
#define Y420 CRISP266_FORMAT_Y420
#define FAST CRISP266_PRESET_FAST
#define SLOW CRISP266_PRESET_SLOW

static const Case cases[] = {
    {"planar", scene_photo, AREA(PLANAR), 0, 0, Y444, 1, FAST},
    {"mpm", scene_stripes, AREA(MPM), 0, 0, Y444, 1, FAST},
    {"mpm-remainder", scene_stripes, AREA(MPM_REMAINDER), 0, 0, Y444, 1, FAST},
    {"isp", scene_stripes, AREA(ISP), TOOL(ISP), 0, Y444, 1, SLOW},
    {"palette", scene_page, AREA(PALETTE), TOOL(PALETTE), 0, Y444, 1, FAST},
    {"palette-escapes", scene_speckles, AREA(PALETTE_ESCAPES), TOOL(PALETTE), 0, Y444, 1, FAST},
    {"ibc", scene_tiles, AREA(IBC), TOOL(IBC), 0, Y444, 1, FAST},
    {"bdpcm", scene_bars, AREA(BDPCM), TOOL(BDPCM), TOOL(PALETTE), Y444, 1, FAST},
    {"transform-skip", scene_page, AREA(TRANSFORM_SKIP), TOOL(TRANSFORM_SKIP), TOOL(PALETTE), Y444, 1, FAST},
    {"act", scene_grey_detail, AREA(ACT), TOOL(ACT), 0, CRISP266_FORMAT_BGRX, 1, FAST},
    {"cclm", scene_chroma_follows_luma, AREA(CCLM), TOOL(CCLM), 0, Y420, 1, FAST},
    {"joint-chroma/cb", scene_opposed_chroma, AREA(JOINT_CHROMA_CB), TOOL(JOINT_CHROMA), 0, Y444, 1, FAST},
    {"joint-chroma/both", scene_opposed_chroma, AREA(JOINT_CHROMA_BOTH), TOOL(JOINT_CHROMA), 0, Y444, 1, FAST},
    {"joint-chroma/cr", scene_opposed_chroma, AREA(JOINT_CHROMA_CR), TOOL(JOINT_CHROMA), 0, Y444, 1, FAST},
    {"joint-chroma/negative", scene_opposed_chroma, AREA(JOINT_CHROMA_NEGATIVE), TOOL(JOINT_CHROMA), 0, Y420, 1, FAST},
    {"joint-chroma/positive", scene_like_chroma, AREA(JOINT_CHROMA_POSITIVE), TOOL(JOINT_CHROMA), 0, Y420, 1, FAST},
    {"weighted-p", scene_fade, AREA(WEIGHTED_P), TOOL(WEIGHTED_PREDICTION), 0, Y444, 4, FAST},
    {"weighted-b", scene_dissolve, AREA(WEIGHTED_B), TOOL(B_SLICES), 0, Y444, 8, FAST},
    {"bi-prediction", scene_film, AREA(BI_PREDICTION), TOOL(B_SLICES), 0, Y420, 4, SLOW},
    {"several-references", scene_glance, AREA(OLDER_REFERENCE), TOOL(SEVERAL_REFERENCES), TOOL(LONG_TERM_REFERENCES),
     Y444, 3, SLOW},
    {"long-term-references", scene_windows, AREA(LONG_TERM_REFERENCE), TOOL(LONG_TERM_REFERENCES), 0, Y444, 13, FAST},
    {"glyph-matches", scene_new_text, AREA(GLYPH_MATCH), TOOL(GLYPH_MATCHES), TOOL(IBC), Y444, 2, FAST},
    {"subsample-motion", scene_pan, AREA(SUBSAMPLE_MOTION), TOOL(SUBSAMPLE_MOTION), 0, Y420, 3, FAST},
    {"affine", scene_zoom, AREA(AFFINE), TOOL(AFFINE), 0, Y444, 3, FAST},
    {"block-qp", scene_desktop, AREA(BLOCK_QP), TOOL(BLOCK_QP), 0, Y444, 5, FAST},
    {"rate-aware-quantisation", scene_photo, AREA(RATE_AWARE_QUANTISATION), TOOL(RATE_AWARE_QUANTISATION), 0, Y420, 1,
     FAST},
    {"deblocking", scene_film, AREA(DEBLOCKED), TOOL(DEBLOCKING), 0, Y420, 2, FAST},
};

static uint64_t measure(const Case *test, unsigned disabled)
{
    g_auto(Rig) rig;

    rig_init(&rig, test->format, 256, 128);
    rig.stream.disabled_tools = test->without | disabled;
    rig.frame.preset = test->preset;
    rig.frame.qp = 22;
    rig_code(&rig, test->scene, test->frames);
    g_assert_cmpfloat(rig_psnr(&rig), >, 32);
    return rig_area(&rig, test->area);
}

static void test_tool(const void *data)
{
    const Case *test = data;
    uint64_t area = measure(test, 0);

    g_assert_cmpuint(area, >, 0);
    if (test->tool == TOOL(GLYPH_MATCHES)) /* The search for longer matches finds some short ones too. */
        g_assert_cmpuint(2 * measure(test, test->tool), <, area);
    else if (test->tool)
        g_assert_cmpuint(measure(test, test->tool), ==, 0);
}

static void test_return_to_a_screen_is_nearly_free(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, Y444, 256, 128);
    g_assert_cmpuint(rig_code(&rig, scene_windows, 5)->size, >, 1000);
    g_assert_cmpuint(rig_code(&rig, scene_windows, 8)->size, <, 40);
}

/* New text, first in magenta on black and then in green on white: neither shows in G. */
static int scene_hidden_from_green(Spot spot)
{
    int page = spot.time / 2, ink = 235 - scene_new_text((Spot){spot.time % 2, spot.x, spot.y, 0});

    ink = spot.component == 0 ? 0 : ink;
    return page == 0 ? ink : 255 - ink;
}

static void test_glyphs_are_found_in_any_colour(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_BGRX, 256, 128);
    rig.stream.disabled_tools = TOOL(IBC);
    for (int page = 0; page < 2; page++) {
        size_t unseen = rig_code(&rig, scene_hidden_from_green, 1)->size;

        g_assert_cmpuint(2 * rig_code(&rig, scene_hidden_from_green, 1)->size, <, unseen);
    }
}

/* Blots of ink that never repeat, drawn at a quarter of their height. They scroll by 27.25 lines a frame. */
static int scene_glide(Spot spot)
{
    int sum = 0;

    for (int tap = 0; tap < 4; tap++)
        sum += c266_clip(8 * scene_texture(4 * spot.x, 4 * spot.y + 109 * spot.time + tap, 2, 1) + 400, 20, 235);
    return spot.component == 0 ? sum / 4 : 128;
}

static void test_text_is_followed_between_samples(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, Y444, 256, 384);
    size_t first = rig_code(&rig, scene_glide, 1)->size;

    g_assert_cmpuint(rig_code(&rig, scene_glide, 1)->size, <, first * 3 / 4);
    g_assert_cmpuint(rig_area(&rig, AREA(SUBSAMPLE_MOTION)), >, 256 * 384 / 2);
    g_assert_cmpfloat(rig_psnr(&rig), >, 32);
}

static void test_text_is_not_deblocked(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, Y444, 256, 128);
    rig_code(&rig, scene_scroll, 3);
    g_assert_cmpuint(rig_area(&rig, AREA(DEBLOCKED)), ==, 0);
}

/* Also with frames in the works, each frame follows its own settings. */
static void test_settings_of_each_frame(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, Y444, 192, 128);
    rig.threads = rig.frame_threads = 3;
    for (int frame = 0; frame < 6; frame++) {
        rig.frame.palette_mode = frame % 2 ? CRISP266_PALETTE_FORCE : CRISP266_PALETTE_OFF;
        rig.frame.preset = frame % 3;
        rig.frame.qp = 20 + frame;
        rig_send(&rig, scene_desktop);
    }
    for (int frame = 0; frame < 6; frame++) {
        const uint64_t *area = rig_receive(&rig)->stats.area;

        g_assert_cmpint(rig.packet->qp, ==, 20 + frame);
        g_assert_cmpint(rig.packet->type == CRISP266_FRAME_IDR, ==, frame == 0);
        g_assert_cmpint(area[AREA(PALETTE)] > 0, ==, frame % 2);
        if (frame % 2)
            g_assert_cmpuint(area[AREA(PALETTE)] + area[AREA(SKIP)], ==, (uint64_t)192 * 128);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *path = g_strconcat("/tools/", cases[i].name, NULL);

        g_test_add_data_func(path, &cases[i], test_tool);
    }
    g_test_add_func("/tools/return-to-a-screen-is-nearly-free", test_return_to_a_screen_is_nearly_free);
    g_test_add_func("/tools/glyphs-are-found-in-any-colour", test_glyphs_are_found_in_any_colour);
    g_test_add_func("/tools/text-is-followed-between-samples", test_text_is_followed_between_samples);
    g_test_add_func("/tools/text-is-not-deblocked", test_text_is_not_deblocked);
    g_test_add_func("/tools/settings-of-each-frame", test_settings_of_each_frame);
    return g_test_run();
}
