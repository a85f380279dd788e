/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Candidate lists and derived motion, against values worked out from the standard's rules. */
#include "coding/motion/temporal.h"
#include "scene.h"

/* The unit under test, and a block at each of its five spatial neighbours. */
static const C266Rect unit = {32, 32, 16, 16};
static const C266Rect a0 = {24, 48, 8, 8}, a1 = {24, 40, 8, 8};
static const C266Rect b0 = {48, 24, 8, 8}, b1 = {40, 24, 8, 8}, b2 = {24, 24, 8, 8};

static Scene *plain_scene(void)
{
    return scene_new(C266_CHROMA_400, 8);
}

static void remember(Scene *scene, C266PredMode mode, int x, int y)
{
    C266Cu cu = {.ctu = scene->map.ctus, .width = 8, .height = 8, .pred_mode = mode, .inter.motion = forward(0, x, y)};

    c266_history_update(&scene->history, &cu);
}

static C266Cu *add_merged(Scene *scene, C266Rect area, C266MergeType type, int index)
{
    C266Cu *cu = scene_add(scene, area, (C266Motion){0});

    cu->inter.merge_type = (uint8_t)type;
    cu->inter.merge_idx[0] = (uint8_t)index;
    return cu;
}

static void assert_merge_list(Scene *scene, const int expected_x[C266_MAX_MERGE_CANDIDATES])
{
    const C266Cu *cu = scene_add(scene, unit, (C266Motion){0});

    /* A shorter list must be the start of the whole one. */
    for (int count = 1; count <= C266_MAX_MERGE_CANDIDATES; count++) {
        C266Motion list[C266_MAX_MERGE_CANDIDATES];

        c266_merge_candidates(cu, &scene->history, count, list);
        for (int i = 0; i < count; i++)
            g_assert_cmpint(list[i].mv[0].x, ==, expected_x[i]);
    }
}

static void test_merge_order(void)
{
    g_autoptr(Scene) scene = plain_scene();

    scene_add(scene, b2, forward(0, 50, 0));
    scene_add(scene, b1, forward(0, 10, 0));
    scene_add(scene, b0, forward(0, 30, 0));
    scene_add(scene, a1, forward(0, 21, 0));
    scene_add(scene, a0, forward(0, 40, 0));
    /* Four spatial candidates leave no room for B2. The average of 10 and 21 rounds towards zero. */
    assert_merge_list(scene, (int[]){10, 21, 30, 40, 15, 0});
}

static void test_merge_pruning(void)
{
    g_autoptr(Scene) scene = plain_scene();

    scene_add(scene, b1, forward(0, 10, 0));
    scene_add(scene, b0, forward(0, 10, 0));
    scene_add(scene, a1, forward(0, 20, 0));
    scene_add(scene, a0, forward(0, 10, 0));
    remember(scene, C266_MODE_INTER, 20, 0);
    remember(scene, C266_MODE_INTER, 70, 0);
    remember(scene, C266_MODE_INTER, 10, 0);
    /* A0 is compared only with A1, and of the history only the newest two entries are compared at all. */
    assert_merge_list(scene, (int[]){10, 20, 10, 70, 20, 15});
}

static void test_merge_region(void)
{
    g_autoptr(Scene) scene = plain_scene();

    scene->sps.log2_parallel_merge_level = 6;
    scene_add(scene, b1, forward(0, 10, 0));
    remember(scene, C266_MODE_INTER, 20, 0);
    assert_merge_list(scene, (int[]){0, 0, 0, 0, 0, 0});
}

static void test_zero_candidates(void)
{
    g_autoptr(Scene) scene = plain_scene();
    const C266Cu *cu = scene_add(scene, unit, (C266Motion){0});
    C266Motion list[C266_MAX_MERGE_CANDIDATES];

    c266_merge_candidates(cu, &scene->history, 4, list);
    for (int i = 0; i < 4; i++) {
        g_assert_cmpint(list[i].ref_idx[0], ==, i == 1);
        g_assert_cmpint(list[i].ref_idx[1], ==, i == 1);
    }
    scene->slice.ref_count[1] = 0;
    c266_merge_candidates(cu, &scene->history, 1, list);
    g_assert_cmpint(list[0].ref_idx[1], ==, -1);
}

static void test_history(void)
{
    static const int entered[] = {1, 2, 3, 4, 5, 3, 6}, kept[C266_HISTORY_SIZE] = {2, 4, 5, 3, 6};
    g_autoptr(Scene) scene = plain_scene();

    for (size_t i = 0; i < G_N_ELEMENTS(entered); i++) {
        remember(scene, C266_MODE_INTER, entered[i], 0);
        remember(scene, C266_MODE_IBC, 0, entered[i]);
    }
    g_assert_cmpint(scene->history.motion_count, ==, C266_HISTORY_SIZE);
    g_assert_cmpint(scene->history.block_vector_count, ==, C266_HISTORY_SIZE);
    for (int i = 0; i < C266_HISTORY_SIZE; i++) {
        assert_mv(scene->history.motions[i].mv[0], kept[i], 0);
        assert_mv(scene->history.block_vectors[i], 0, kept[i]);
    }
}

static void test_predictors(void)
{
    g_autoptr(Scene) scene = plain_scene();
    C266Mv predictors[2];

    /* A0 refers to another picture; B1 refers to POC 4 through list 1. */
    scene_add(scene, a0, forward(1, 99, 99));
    scene_add(scene, a1, forward(0, 24, -24));
    scene_add(scene, b1, c266_uni_motion(1, 1, (C266Mv){13, -20}));
    remember(scene, C266_MODE_INTER, 64, 0);
    remember(scene, C266_MODE_INTER, 128, 0);

    const C266Cu *cu = scene_add(scene, unit, (C266Motion){0});
    c266_mv_predictors(cu, &scene->history, 0, 0, 2, predictors);
    assert_mv(predictors[0], 24, -24);
    assert_mv(predictors[1], 12, -20);

    /* In whole samples the two are equal, and the oldest entry of the history moves up. */
    c266_mv_predictors(cu, &scene->history, 0, 0, 4, predictors);
    assert_mv(predictors[0], 16, -16);
    assert_mv(predictors[1], 64, 0);
}

static void test_block_vectors(void)
{
    static const int expected[C266_MAX_MERGE_CANDIDATES] = {-160, -320, -480, -160, 0, 0};
    g_autoptr(Scene) scene = plain_scene();
    C266Mv list[C266_MAX_MERGE_CANDIDATES];

    scene_add(scene, a1, forward(0, -160, 0))->pred_mode = C266_MODE_IBC;
    scene_add(scene, b1, forward(0, -320, 0))->pred_mode = C266_MODE_IBC;
    remember(scene, C266_MODE_IBC, -160, 0);
    remember(scene, C266_MODE_IBC, -480, 0);
    remember(scene, C266_MODE_IBC, -320, 0);

    const C266Cu *cu = scene_add(scene, unit, (C266Motion){0});
    c266_block_vector_candidates(cu, &scene->history, C266_MAX_MERGE_CANDIDATES, list);
    for (int i = 0; i < C266_MAX_MERGE_CANDIDATES; i++)
        assert_mv(list[i], expected[i], 0);
    c266_block_vector_predictors(cu, &scene->history, 6, list);
    assert_mv(list[0], -128, 0);

    /* A 4x4 unit does not look at its neighbours. */
    c266_block_vector_candidates(scene_add(scene, (C266Rect){32, 44, 4, 4}, (C266Motion){0}), &scene->history, 1, list);
    assert_mv(list[0], -320, 0);
}

static void test_difference_wraps(void)
{
    g_autoptr(Scene) scene = plain_scene();

    scene_add(scene, a1, forward(0, 131068, 0));

    C266Cu *cu = scene_add(scene, unit, forward(0, 0, 0));
    cu->inter.amvr_shift = 2;
    cu->inter.mvd[0][0] = (C266Mv){2, -3};
    scene_derive(scene, cu);
    assert_mv(cu->inter.motion.mv[0], -131068, -12);
}

static void test_mmvd(void)
{
    g_autoptr(Scene) scene = plain_scene();

    /* POC 0 is 8 away and takes the whole offset; POC 12 is 4 away on the other side. */
    scene_add(scene, b1, (C266Motion){.ref_idx = {1, 0}});

    C266Cu *cu = add_merged(scene, unit, C266_MERGE_MMVD, 0);
    cu->inter.mmvd_distance_idx = 3;
    cu->inter.mmvd_direction_idx = 2;
    scene_derive(scene, cu);
    assert_mv(cu->inter.motion.mv[0], 0, 32);
    assert_mv(cu->inter.motion.mv[1], 0, -16);
}

static void test_small_units_use_one_list(void)
{
    g_autoptr(Scene) scene = plain_scene();
    C266Cu *cu = add_merged(scene, (C266Rect){32, 32, 8, 4}, C266_MERGE_REGULAR, 0);

    scene_derive(scene, cu);
    g_assert_cmpint(cu->inter.motion.ref_idx[0], ==, 0);
    g_assert_cmpint(cu->inter.motion.ref_idx[1], ==, -1);
}

/* Gives POC 12 a block that refers to POC 0. */
static void store_collocated(Scene *scene, C266Rect area, int x, int y)
{
    C266Slice slice = scene->slice;
    C266Ctu ctu = {.slice = &slice};
    C266Cu cu = {.ctu = &ctu,
                 .x = area.x,
                 .y = area.y,
                 .width = area.width,
                 .height = area.height,
                 .pred_mode = C266_MODE_INTER,
                 .inter.motion = forward(1, x, y)};

    slice.frame = &scene->references[2];
    c266_store_motion(&cu);
    scene->ph.ph_temporal_mvp_enabled_flag = true;
}

static void test_temporal(void)
{
    g_autoptr(Scene) scene = plain_scene();
    const C266Cu *cu = scene_add(scene, unit, (C266Motion){0});
    C266Motion list[C266_MAX_MERGE_CANDIDATES];

    /* From 12 pictures back to 4 back and 4 ahead: the factors are 85 and -85 in 256. */
    store_collocated(scene, unit, 24, -48);
    c266_merge_candidates(cu, &scene->history, 1, list);
    assert_mv(list[0].mv[0], 8, -16);
    assert_mv(list[0].mv[1], -8, 16);

    /* The bottom right corner comes first. Storage keeps six bits: 1000 becomes 1008, and 100000 becomes 100352. */
    store_collocated(scene, (C266Rect){48, 48, 8, 8}, 1000, 100000);
    c266_merge_candidates(cu, &scene->history, 1, list);
    assert_mv(list[0].mv[0], 335, 33320);

    scene->slice.refs[0][0].long_term = true;
    c266_merge_candidates(cu, &scene->history, 1, list);
    g_assert_cmpint(list[0].ref_idx[0], ==, -1);
}

static void test_subblock_temporal(void)
{
    g_autoptr(Scene) scene = plain_scene();

    store_collocated(scene, unit, 24, 0);

    C266Cu *cu = add_merged(scene, unit, C266_MERGE_SUBBLOCK, 0);
    scene_derive(scene, cu);
    assert_mv(c266_motion_at(&scene->map, cu, 32, 32)->mv[0], 8, 0);
    g_assert_cmpint(scene->history.motion_count, ==, 0);

    store_collocated(scene, (C266Rect){32, 32, 8, 8}, 48, 0);
    scene_derive(scene, cu);
    assert_mv(c266_motion_at(&scene->map, cu, 36, 36)->mv[0], 16, 0);
    assert_mv(c266_motion_at(&scene->map, cu, 40, 36)->mv[0], 8, 0);
}

static void test_affine(void)
{
    g_autoptr(Scene) scene = plain_scene();
    C266Cu *zoom = scene_add(scene, unit, forward(0, 0, 0));

    /* The vector grows by one sixteenth for each sample, across and down. */
    zoom->inter.affine_points = 2;
    zoom->inter.mvd[0][1] = (C266Mv){16, 0};
    scene_derive(scene, zoom);
    assert_mv(c266_motion_at(&scene->map, zoom, 32, 32)->mv[0], 2, 2);
    assert_mv(c266_motion_at(&scene->map, zoom, 44, 36)->mv[0], 14, 6);

    C266Cu *heir = add_merged(scene, (C266Rect){48, 32, 8, 16}, C266_MERGE_SUBBLOCK, 0);
    scene_derive(scene, heir);
    g_assert_cmpint(heir->inter.affine_points, ==, 2);
    assert_mv(c266_motion_at(&scene->map, heir, 52, 44)->mv[0], 22, 14);
}

static void test_constructed_affine(void)
{
    g_autoptr(Scene) scene = plain_scene();

    scene_add(scene, b2, forward(0, 0, 0));
    scene_add(scene, b1, forward(0, 16, 0));
    scene_add(scene, a1, forward(0, 0, 32));

    C266Cu *cu = add_merged(scene, unit, C266_MERGE_SUBBLOCK, 0);
    scene_derive(scene, cu);
    g_assert_cmpint(cu->inter.affine_points, ==, 3);
    assert_mv(c266_motion_at(&scene->map, cu, 44, 44)->mv[0], 14, 28);

    /* The third candidate turns the left side's zoom into a point at the top right. */
    cu->inter.merge_idx[0] = 2;
    scene_derive(scene, cu);
    g_assert_cmpint(cu->inter.affine_points, ==, 2);
    assert_mv(cu->inter.cpmv[0][1], 32, 0);
}

static void test_geometric(void)
{
    g_autoptr(Scene) scene = plain_scene();

    scene_add(scene, b1, both_ways((C266Mv){1, 0}, (C266Mv){2, 0}));
    scene_add(scene, a1, both_ways((C266Mv){3, 0}, (C266Mv){4, 0}));

    /* Partition 0 is a vertical line at x = 6, with the first part to its right. */
    C266Cu *cu = add_merged(scene, unit, C266_MERGE_GPM, 0);
    scene_derive(scene, cu);

    const C266Motion *row = c266_motion_at(&scene->map, cu, 32, 40);
    C266Motion expected[3] = {c266_uni_motion(1, 0, (C266Mv){4, 0}), both_ways((C266Mv){1, 0}, (C266Mv){4, 0}),
                              forward(0, 1, 0)};
    for (int i = 0; i < 3; i++)
        g_assert_true(c266_motion_equal(&row[i], &expected[i]));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/motion/merge/order", test_merge_order);
    g_test_add_func("/motion/merge/pruning", test_merge_pruning);
    g_test_add_func("/motion/merge/region", test_merge_region);
    g_test_add_func("/motion/merge/zero", test_zero_candidates);
    g_test_add_func("/motion/merge/mmvd", test_mmvd);
    g_test_add_func("/motion/merge/small-units", test_small_units_use_one_list);
    g_test_add_func("/motion/merge/geometric", test_geometric);
    g_test_add_func("/motion/history", test_history);
    g_test_add_func("/motion/predictors", test_predictors);
    g_test_add_func("/motion/difference-wraps", test_difference_wraps);
    g_test_add_func("/motion/block-vectors", test_block_vectors);
    g_test_add_func("/motion/temporal/whole", test_temporal);
    g_test_add_func("/motion/temporal/subblocks", test_subblock_temporal);
    g_test_add_func("/motion/affine/inherited", test_affine);
    g_test_add_func("/motion/affine/constructed", test_constructed_affine);
    return g_test_run();
}
