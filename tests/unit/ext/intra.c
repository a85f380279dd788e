/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* chroma-lines, far-mpm and two-sided-intra. */
#include <math.h>

#include "../intra/scene.h"
#include "coding/ext/chroma_lines.h"
#include "coding/ext/far_mpm.h"
#include "coding/intra/block.h"
#include "coding/intra/tables.h"

static Scene *extended_scene(C266ChromaFormat chroma, int bit_depth, unsigned extensions)
{
    Scene *scene = scene_new(chroma, bit_depth);

    scene->sps.extensions = extensions;
    scene->sps.log2_ctu_size = 6;
    scene->sps.sps_chroma_format_idc = chroma;
    scene->sps.chroma_shift_y = chroma == C266_CHROMA_420;
    return scene;
}

static void test_chroma_lines(void)
{
    static const uint8_t modes[] = {C266_INTRA_DC, 2, C266_INTRA_HORIZONTAL, 27, C266_INTRA_DIAGONAL, 50, 61, 66};
    static const int lines[] = {100, 104, 112};

    for (size_t i = 0; i < 2 * G_N_ELEMENTS(modes); i++) {
        g_autoptr(Scene) scene = extended_scene(C266_CHROMA_444, i % 2 ? 10 : 8, CRISP266_EXTENSION_CHROMA_LINES);
        C266Rect area = {64, 16, 16, 8};

        scene_add(scene, (C266Rect){0, 0, 64, 64});
        scene_add(scene, (C266Rect){64, 0, 64, 16});
        for (int line = 2; line >= 0; line--) {
            scene_fill(scene, 1, (C266Rect){63 - line, 15 - line, 60, 40}, lines[line]);
            scene_fill(scene, 2, (C266Rect){63 - line, 15 - line, 60, 40}, 2 * lines[line]);
        }

        C266Cu *cu = scene_add(scene, area);
        cu->intra = (C266IntraInfo){.mode = {0, modes[i / 2]}, .chroma_lines = true};
        c266_intra_predict_chroma(&scene->reconstructor->intra, cu, area);
        for (int at = 0; at < area.width * area.height; at++) {
            g_assert_cmpint(scene_sample(scene, 1, area.x + at % 16, area.y + at / 16), ==, 104);
            g_assert_cmpint(scene_sample(scene, 2, area.x + at % 16, area.y + at / 16), ==, 208);
        }
    }
}

static void test_one_line_on_top_edge(void)
{
    g_autoptr(Scene) scene = extended_scene(C266_CHROMA_420, 8, CRISP266_EXTENSION_CHROMA_LINES);
    C266Cu cu = {.intra.mode = {0, C266_INTRA_DC}};

    for (cu.y = 64; cu.y < 128; cu.y += 4)
        g_assert_cmpint(c266_chroma_lines_allowed(&scene->sps, &cu), ==, cu.y >= 72);
    cu.y = 80;
    cu.intra.mode[1] = C266_INTRA_PLANAR;
    g_assert_false(c266_chroma_lines_allowed(&scene->sps, &cu));
    cu.intra.mode[1] = C266_INTRA_LT_CCLM;
    g_assert_false(c266_chroma_lines_allowed(&scene->sps, &cu));
}

static void test_far_places(void)
{
    static const struct {
        uint8_t width, height;
        C266FarPlace places[C266_FAR_MPM_PLACES];
    } cases[] = {
        {8, 16, {{63, 64}, {59, 64}, {64, 63}, {64, 55}, {59, 55}}},
        {8, 8, {{63, 64}, {64, 63}, {59, 64}, {64, 59}, {59, 59}}},
        {16, 8, {{64, 63}, {64, 59}, {63, 64}, {55, 64}, {55, 59}}},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        C266FarPlace places[C266_FAR_MPM_PLACES];

        c266_far_mpm_places(&(C266Cu){.x = 64, .y = 64, .width = cases[i].width, .height = cases[i].height}, places);
        g_assert_cmpmem(places, sizeof places, cases[i].places, sizeof cases[i].places);
    }
}

static void assert_list(const C266Cu *cu, C266MpmList expected)
{
    C266MpmList list = c266_mpm_list(cu);

    g_assert_cmpmem(&list, sizeof list, &expected, sizeof expected);
}

static void test_far_list(void)
{
    /* Around a square at (16, 16): ED, EA, A, EL and L. Only ED and EL are squares. */
    static const C266Rect areas[] = {{8, 8, 4, 4}, {16, 8, 8, 4}, {16, 12, 8, 4}, {8, 16, 4, 4}, {12, 16, 4, 8}};
    g_autoptr(Scene) scene = extended_scene(C266_CHROMA_444, 8, CRISP266_EXTENSION_FAR_MPM);
    C266Cu *around[G_N_ELEMENTS(areas)];

    assert_list(scene_add(scene, (C266Rect){0, 0, 8, 8}), (C266MpmList){{1, 50, 18, 46, 54}});
    for (size_t i = 0; i < G_N_ELEMENTS(areas); i++) {
        around[i] = scene_add(scene, areas[i]);
        around[i]->intra.mode[0] = (uint8_t)(10 + 10 * i);
    }

    const C266Cu *cu = scene_add(scene, (C266Rect){16, 16, 8, 8});
    assert_list(cu, (C266MpmList){{40, 10, 50, 30, 20}});
    around[0]->intra.mode[0] = C266_INTRA_PLANAR;
    around[1]->intra.mode[0] = 40;
    assert_list(cu, (C266MpmList){{40, 50, 30, 29, 31}});
    scene->sps.extensions = 0;
    assert_list(cu, (C266MpmList){{50, 30, 29, 31, 49}});
}

static void test_far_sides(void)
{
    static const uint16_t right[] = {95, 90, 85, 80}, below[] = {65, 70, 75, 80};
    C266FarSides sides;

    c266_make_far_sides(&sides, 4, 4, 100, 60);
    g_assert_cmpmem(sides.right + 1, sizeof right, right, sizeof right);
    g_assert_cmpmem(sides.below + 1, sizeof below, below, sizeof below);
}

/* A block of 10 bits whose usual prediction is flat, with flat references but for TR and BL. */
typedef struct {
    uint16_t at[64][64];
} Samples;

static Samples predict(int width, int height, int mode, int usual, int top_right, int bottom_left)
{
    C266IntraEdges edges;
    Samples samples;

    for (int i = 0; i < 64 * 64; i++)
        samples.at[i / 64][i % 64] = edges.top[i % C266_EDGE_ROOM] = edges.left[i % C266_EDGE_ROOM] = (uint16_t)usual;
    edges.top[C266_EDGE_LEAD + width] = (uint16_t)top_right;
    edges.left[C266_EDGE_LEAD + height] = (uint16_t)bottom_left;
    c266_predict_two_sided(&(C266Block){(uint8_t *)samples.at, sizeof samples.at[0], width, height, 10}, &edges, mode);
    return samples;
}

static void test_blend(void)
{
    for (int mode = 2; mode <= C266_INTRA_LAST_ANGULAR; mode++) {
        Samples samples = predict(4, 4, mode, 100, 60, 60);

        g_assert_cmpint(samples.at[0][0], ==, 100);
        g_assert_cmpint(samples.at[2][1], ==, 85);
        g_assert_cmpint(samples.at[3][3], ==, 70);
    }
}

static void test_planar(void)
{
    /* At (3, 0) of a square: Ph = 4 * 95 and Pv = 3 * 40 + 80. */
    g_assert_cmpint(predict(4, 4, C266_INTRA_PLANAR, 40, 100, 60).at[0][3], ==, 73);
    /* Wide: BR 87 and R(0) 97, so Ph = 8 * 97 and Pv = 3 * 40 + 87, of which Ph counts three times. */
    g_assert_cmpint(predict(8, 4, C266_INTRA_PLANAR, 40, 100, 60).at[0][7], ==, 86);
    g_assert_cmpint(predict(4, 8, C266_INTRA_PLANAR, 40, 60, 100).at[7][0], ==, 86);
}

/* Follows the line away from the references in real numbers, and reads the far sides as the ramps that they are. */
static double ideal_opposite(int width, int height, int mode, int x, int y, double top_right, double bottom_left)
{
    int wide = c266_wide_angle(mode, width, height), tilt = wide < C266_INTRA_DIAGONAL ? 18 - wide : wide - 50;
    double slope = copysign(c266_intra_angles[abs(tilt)] / 32.0, -tilt);
    double dx = wide < C266_INTRA_DIAGONAL ? 1 : slope, dy = wide < C266_INTRA_DIAGONAL ? slope : 1;
    double to_right = dx > 0 ? (width - x) / dx : INFINITY, to_below = dy > 0 ? (height - y) / dy : INFINITY;
    double corner = (width * top_right + height * bottom_left) / (width + height);

    if (to_right < to_below)
        return top_right + (corner - top_right) * CLAMP((y + to_right * dy + 1) / height, 0, 1);
    return bottom_left + (corner - bottom_left) * CLAMP((x + to_below * dx + 1) / width, 0, 1);
}

static void test_every_shape(void)
{
    for (int shape = 0; shape < 25; shape++) {
        int width = 4 << shape % 5, height = 4 << shape / 5;

        for (int mode = 0; mode <= C266_INTRA_LAST_ANGULAR; mode += mode ? 1 : 2) {
            Samples flat = predict(width, height, mode, 100, 100, 100),
                    ramp = predict(width, height, mode, 0, 500, 300);

            for (int i = 0; i < width * height; i++) {
                int x = i % width, y = i / width;

                g_assert_cmpint(flat.at[y][x], ==, 100);
                if (mode != C266_INTRA_PLANAR)
                    g_assert_cmpfloat_with_epsilon(
                        ramp.at[y][x], ideal_opposite(width, height, mode, x, y, 500, 300) * (x + y) / (width + height),
                        2);
            }
        }
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/chroma-lines/three-lines", test_chroma_lines);
    g_test_add_func("/chroma-lines/one-line-on-top-edge", test_one_line_on_top_edge);
    g_test_add_func("/far-mpm/places", test_far_places);
    g_test_add_func("/far-mpm/list", test_far_list);
    g_test_add_func("/two-sided-intra/far-sides", test_far_sides);
    g_test_add_func("/two-sided-intra/blend", test_blend);
    g_test_add_func("/two-sided-intra/planar", test_planar);
    g_test_add_func("/two-sided-intra/every-shape", test_every_shape);
    return g_test_run();
}
