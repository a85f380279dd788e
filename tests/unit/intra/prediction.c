/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/intra/predict.h"
#include "coding/intra/reach.h"

#include "scene.h"

#define SIDE 16

typedef struct {
    uint8_t at[64][64];
} Prediction;

static Prediction predict(const Scene *scene, const C266Cu *cu, int component, int mode)
{
    C266IntraEdges edges;
    Prediction prediction;

    c266_intra_gather(&scene->reconstructor->intra, &edges, cu, component,
                      (C266Rect){cu->x, cu->y, cu->width, cu->height});
    c266_intra_predict(&scene->reconstructor->intra, &edges, mode, (uint8_t *)prediction.at, 64);
    return prediction;
}

static void assert_all_modes_give(const Scene *scene, const C266Cu *cu, int value)
{
    for (int mode = 0; mode <= C266_INTRA_LAST_ANGULAR; mode++) {
        Prediction prediction = predict(scene, cu, 0, mode);

        for (int i = 0; i < cu->width * cu->height; i++)
            g_assert_cmpint(prediction.at[i / cu->width][i % cu->width], ==, value);
    }
}

static void test_missing_references(void)
{
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_400, 8);

    assert_all_modes_give(scene, scene_add(scene, (C266Rect){0, 0, 32, 8}), 128);
    /* All around these sides is noise that is not coded yet. */
    scene_fill(scene, 0, (C266Rect){31, 0, 1, 8}, 77);
    assert_all_modes_give(scene, scene_add(scene, (C266Rect){32, 0, 4, 8}), 77);
    scene_fill(scene, 0, (C266Rect){0, 7, 36, 1}, 201);
    assert_all_modes_give(scene, scene_add(scene, (C266Rect){0, 8, 32, 4}), 201);
}

static void test_far_line_is_copied_along_the_direction(void)
{
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_400, 8);
    C266Cu *cu = scene_add(scene, (C266Rect){64, 64, 8, 8});

    cu->intra.ref_line = 2;
    Prediction down = predict(scene, cu, 0, C266_INTRA_VERTICAL), from_right = predict(scene, cu, 0, 66);
    Prediction from_corner = predict(scene, cu, 0, C266_INTRA_DIAGONAL);

    for (int y = 0; y < 8; y++) {
        for (int x = 0; x < 8; x++) {
            int back = MIN(x, y) + 3;

            g_assert_cmpint(down.at[y][x], ==, scene_sample(scene, 0, 64 + x, 61));
            g_assert_cmpint(from_right.at[y][x], ==, scene_sample(scene, 0, 64 + MIN(x + y + 3, 15), 61));
            g_assert_cmpint(from_corner.at[y][x], ==, scene_sample(scene, 0, 64 + x - back, 64 + y - back));
        }
    }
}

static int count_coded(const C266Cu *cu, int x, int y, int step_x, int wanted)
{
    int count = 0;

    while (count < wanted && c266_cu_neighbour(cu, false, x + count * step_x, y + count * !step_x))
        count++;
    return count;
}

static void check_unit(Scene *scene, C266Cu *cu, GRand *rand)
{
    C266Rect area = {cu->x, cu->y, cu->width, cu->height};

    for (int with_frontier = 0; with_frontier < 2; with_frontier++) {
        C266Reach reach = c266_intra_reach(cu, with_frontier ? &scene->frontier : NULL, 0, &area,
                                           (C266Reach){2 * cu->width, 2 * cu->height});

        g_assert_cmpint(reach.top, ==, count_coded(cu, cu->x, cu->y - 1, 1, 2 * cu->width));
        g_assert_cmpint(reach.left, ==, count_coded(cu, cu->x - 1, cu->y, 0, 2 * cu->height));
    }
    c266_frontier_advance(&scene->frontier, cu);

    /* The decoder gathers only what its mode reaches; the encoder gathers everything. */
    cu->intra.mode[0] = (uint8_t)g_rand_int_range(rand, 0, C266_INTRA_LAST_ANGULAR + 1);
    cu->intra.ref_line = cu->y % 64 && cu->intra.mode[0] ? (uint8_t)g_rand_int_range(rand, 0, 3) : 0;
    Prediction expected = predict(scene, cu, 0, cu->intra.mode[0]);
    c266_intra_predict_luma(&scene->reconstructor->intra, cu, area);
    for (int y = 0; y < cu->height; y++)
        g_assert_cmpmem(c266_picture_at(&scene->frame.picture, 0, cu->x, cu->y + y), cu->width, expected.at[y],
                        cu->width);
    /* New noise, as predictions of predictions would soon be flat. */
    for (int i = 0; i < cu->width * cu->height; i++)
        scene_fill(scene, 0, (C266Rect){cu->x + i % cu->width, cu->y + i / cu->width, 1, 1},
                   g_rand_int_range(rand, 0, 256));
}

static void split_at_random(Scene *scene, C266Rect area, GRand *rand)
{
    bool too_wide = area.x + area.width > SCENE_WIDTH, too_high = area.y + area.height > SCENE_HEIGHT;
    int choice = too_wide ? 0 : too_high ? 1 : g_rand_int_range(rand, 0, 3);

    if (area.x >= SCENE_WIDTH || area.y >= SCENE_HEIGHT)
        return;
    if (choice == 0 && area.width > 4) {
        area.width /= 2;
        split_at_random(scene, area, rand);
        area.x += area.width;
        split_at_random(scene, area, rand);
    } else if (choice == 1 && area.height > 4) {
        area.height /= 2;
        split_at_random(scene, area, rand);
        area.y += area.height;
        split_at_random(scene, area, rand);
    } else {
        check_unit(scene, scene_add(scene, area), rand);
    }
}

static void test_random_partitions(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(266);

    for (int round = 0; round < 12; round++) {
        g_autoptr(Scene) scene = scene_new(C266_CHROMA_400, 8);

        for (int y = 0; y < SCENE_HEIGHT; y += 64)
            for (int x = 0; x < SCENE_WIDTH; x += 64)
                split_at_random(scene, (C266Rect){x, y, 64, 64}, rand);
    }
}

static void test_reach_between_transform_units(void)
{
    static const C266Reach expected[4] = {{0, 64}, {0, 32}, {64, 32}, {32, 32}};
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_400, 8);
    const C266Cu *cu = scene_add(scene, (C266Rect){64, 0, 64, 64});

    for (int i = 0; i < 4; i++) {
        C266Reach reach =
            c266_intra_reach(cu, NULL, 0, &(C266Rect){64 + i % 2 * 32, i / 2 * 32, 32, 32}, (C266Reach){64, 64});

        g_assert_cmpint(reach.top, ==, expected[i].top);
        g_assert_cmpint(reach.left, ==, expected[i].left);
    }
}

static Prediction predict_cb_from_luma(const Scene *scene, const C266Cu *cu, int mode)
{
    int shift = scene->frame.picture.planes[1].shift_x;
    Prediction cb = {0}, cr;

    c266_intra_predict_cclm(&scene->reconstructor->intra, cu, NULL, mode,
                            &(C266Rect){cu->x >> shift, cu->y >> shift, SIDE >> shift, SIDE >> shift},
                            (uint8_t *[]){(uint8_t *)cb.at, (uint8_t *)cr.at}, 64);
    return cb;
}

static void test_cclm_follows_a_line(void)
{
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_444, 8);
    const C266Cu *cu = scene_add(scene, (C266Rect){64, 64, SIDE, SIDE});
    const C266Rect top = {64, 63, SIDE, 1}, left = {63, 64, 1, SIDE};

    scene_fill(scene, 0, top, 40);
    scene_fill(scene, 1, top, 200);
    scene_fill(scene, 0, left, 168);
    scene_fill(scene, 1, left, 136);

    Prediction cb = predict_cb_from_luma(scene, cu, C266_INTRA_LT_CCLM);
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++)
            g_assert_cmpint(cb.at[y][x], ==, 220 - (scene_sample(scene, 0, 64 + x, 64 + y) + 1) / 2);
}

/* Counts the luma rows above a unit on which its prediction depends. */
static int count_cclm_rows(int y, bool collocated)
{
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_420, 8);
    const C266Cu *cu = scene_add(scene, (C266Rect){64, y, SIDE, SIDE});
    int rows = 0;

    scene->sps.sps_chroma_vertical_collocated_flag = collocated;
    scene_fill(scene, 0, (C266Rect){56, y, 8, SIDE}, 20);
    scene_fill(scene, 1, (C266Rect){31, y / 2, 1, SIDE / 2}, 60);
    scene_fill(scene, 1, (C266Rect){32, y / 2 - 1, SIDE / 2, 1}, 160);
    for (int distance = 1; distance <= 6; distance++) {
        scene_fill(scene, 0, (C266Rect){56, y - 6, 32, 6}, 120);
        Prediction before = predict_cb_from_luma(scene, cu, C266_INTRA_LT_CCLM);
        scene_fill(scene, 0, (C266Rect){56, y - distance, 32, 1}, 250);
        Prediction after = predict_cb_from_luma(scene, cu, C266_INTRA_LT_CCLM);

        rows += memcmp(&before, &after, sizeof before) != 0;
    }
    return rows;
}

static void test_cclm_rows_depend_on_position(void)
{
    g_assert_cmpint(count_cclm_rows(64, true), ==, 1);
    g_assert_cmpint(count_cclm_rows(80, true), ==, 3);
    g_assert_cmpint(count_cclm_rows(64, false), ==, 1);
    g_assert_cmpint(count_cclm_rows(80, false), ==, 2);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/intra/missing-references", test_missing_references);
    g_test_add_func("/intra/far-line", test_far_line_is_copied_along_the_direction);
    g_test_add_func("/intra/random-partitions", test_random_partitions);
    g_test_add_func("/intra/reach-between-transform-units", test_reach_between_transform_units);
    g_test_add_func("/intra/cclm/line", test_cclm_follows_a_line);
    g_test_add_func("/intra/cclm/rows", test_cclm_rows_depend_on_position);
    return g_test_run();
}
