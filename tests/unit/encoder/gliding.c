/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Content that moves and is drawn anew: zoomed, turned, or scrolled on a scaled desktop. */
#include "rig.h"

#define WIDTH 512
#define HEIGHT 312
#define FRAMES 6

typedef struct {
    uint64_t bytes, affine, older;
    double psnr;
} Outcome;

/* Of the frames after the first few. */
static Outcome measure(Scene scene, Crisp266Format format, unsigned disabled, int first)
{
    Outcome outcome = {.psnr = 100};
    g_auto(Rig) rig;

    rig_init(&rig, format, WIDTH, HEIGHT);
    rig.stream.disabled_tools = disabled;
    rig_code(&rig, scene, first);
    for (int i = 0; i < FRAMES; i++) {
        const Crisp266Packet *packet = rig_code(&rig, scene, 1);

        outcome.bytes += packet->size;
        outcome.affine += packet->stats.area[CRISP266_AREA_AFFINE];
        outcome.older += packet->stats.area[CRISP266_AREA_OLDER_REFERENCE];
        outcome.psnr = MIN(outcome.psnr, rig_psnr(&rig));
    }
    return outcome;
}

static void check_warp_pays(Scene scene, Crisp266Format format)
{
    Outcome with = measure(scene, format, 0, 1), without = measure(scene, format, CRISP266_TOOL_AFFINE, 1);

    g_assert_cmpuint(with.affine, >, FRAMES * WIDTH * HEIGHT / 2);
    g_assert_cmpuint(without.affine, ==, 0);
    g_assert_cmpuint(with.bytes, <, without.bytes * 3 / 4);
    g_assert_cmpfloat(with.psnr, >, without.psnr);
}

static void test_zoom(void)
{
    check_warp_pays(scene_zoom, CRISP266_FORMAT_Y444);
    check_warp_pays(scene_zoom, CRISP266_FORMAT_Y420_10);
}

static void test_turn(void)
{
    check_warp_pays(scene_turn, CRISP266_FORMAT_BGRX);
}

static void test_phases(void)
{
    Outcome with = measure(scene_scaled_scroll, CRISP266_FORMAT_Y444, 0, 4);
    Outcome without = measure(scene_scaled_scroll, CRISP266_FORMAT_Y444,
                              CRISP266_TOOL_SEVERAL_REFERENCES | CRISP266_TOOL_LONG_TERM_REFERENCES, 4);

    g_assert_cmpuint(with.older, >, FRAMES * WIDTH * HEIGHT * 3 / 4);
    g_assert_cmpuint(with.bytes, <, without.bytes / 2);
}

/* Narrow columns, so that little of each CTU changes. */
static int scene_sparse_scroll(Spot spot)
{
    return spot.x % 64 < 24 ? scene_scaled_scroll(spot) : 128;
}

static uint64_t older_area(Crisp266RateControl rate_control)
{
    uint64_t area = 0;
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, WIDTH, HEIGHT);
    rig.stream.rate_control = rate_control;
    for (int i = 0; i < 2 * FRAMES; i++)
        area += rig_code(&rig, scene_sparse_scroll, 1)->stats.area[CRISP266_AREA_OLDER_REFERENCE];
    return area;
}

static void test_phases_at_a_bitrate(void)
{
    g_assert_cmpuint(older_area(CRISP266_RATE_VBR), >, older_area(CRISP266_RATE_CQP) * 9 / 10);
}

/* A new page in each frame, in one font. Shrunk, each looks like the last one moved a little. */
static int scene_flipping(Spot spot)
{
    int line = spot.y / 12, x = spot.x % 8, y = spot.y % 12;
    int glyph = (int)(scene_hash(spot.x / 8, line, spot.time) % 24);
    bool inked = x < 6 && y < 9 && scene_hash(glyph, x, y) % 3 == 0;

    return spot.component > 0 ? 128 : inked ? 16 + line % 4 * 40 : 235;
}

static void test_new_pages_are_not_glides(void)
{
    uint64_t copied = 0;
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, WIDTH, HEIGHT);
    rig_code(&rig, scene_flipping, 1);
    for (int i = 0; i < FRAMES; i++)
        copied += rig_code(&rig, scene_flipping, 1)->stats.area[CRISP266_AREA_GLYPH_MATCH];
    g_assert_cmpuint(copied, >, FRAMES * WIDTH * HEIGHT / 3);
}

static void test_sharpens_after_stopping(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, WIDTH, HEIGHT);
    rig_code(&rig, scene_zoom, FRAMES);

    double moving = rig_psnr(&rig);
    rig_code(&rig, NULL, 2);
    g_assert_cmpfloat(rig_psnr(&rig), >, moving + 2.5);
    g_assert_cmpuint(rig_code(&rig, NULL, 1)->stats.area[CRISP266_AREA_SKIP], ==, WIDTH * HEIGHT);
}

/* The rig compares each picture with the decoder's, so a vector that read past its reach would show. */
static GBytes *code_with_threads(int threads, int frame_threads, bool refresh)
{
    static const Scene scenes[] = {scene_zoom, scene_scaled_scroll, scene_turn};
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y420, WIDTH - 22, HEIGHT - 2);
    rig.threads = threads;
    rig.frame_threads = frame_threads;
    rig.stream.slices = 3;
    rig.stream.intra_refresh = refresh;
    rig.stream.key_interval = refresh ? 4 : 0;
    for (size_t i = 0; i < G_N_ELEMENTS(scenes); i++) {
        rig.frame.preset = (Crisp266Preset)i;
        rig_code(&rig, scenes[i], 4);
    }
    return g_bytes_new(rig.bytes->data, rig.bytes->len);
}

static void test_same_bytes(void)
{
    for (int refresh = 0; refresh < 2; refresh++) {
        g_autoptr(GBytes) alone = code_with_threads(1, 1, refresh);
        g_autoptr(GBytes) together = code_with_threads(3, 2, refresh);

        g_assert_true(g_bytes_equal(alone, together));
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/gliding/zoom", test_zoom);
    g_test_add_func("/gliding/turn", test_turn);
    g_test_add_func("/gliding/phases", test_phases);
    g_test_add_func("/gliding/phases-at-a-bitrate", test_phases_at_a_bitrate);
    g_test_add_func("/gliding/new-pages", test_new_pages_are_not_glides);
    g_test_add_func("/gliding/sharpens-after-stopping", test_sharpens_after_stopping);
    g_test_add_func("/gliding/same-bytes", test_same_bytes);
    return g_test_run();
}
