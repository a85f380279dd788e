/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules for CTUs, coding trees, transform units and quantisers. */
#include "coding/blocks/qp.h"
#include "coding/blocks/transform_units.h"
#include "scene.h"

enum {
    ALL_SPLITS = C266_ALLOW_NONE | C266_ALLOW_QUAD | C266_ALLOW_MULTI_TYPE
};

static Scene *plain_scene(int width, int height, C266ChromaFormat chroma, C266SliceType type)
{
    Scene *scene = scene_new(width, height, chroma);

    scene->sh.sh_slice_type = type;
    scene_finish(scene);
    return scene;
}

static unsigned splits_of(const Scene *scene, C266Node node)
{
    return c266_allowed_splits(&scene->slice, &node);
}

static void test_splits_by_size(void)
{
    g_autoptr(Scene) scene = plain_scene(256, 256, C266_CHROMA_420, C266_SLICE_P);

    g_assert_cmphex(splits_of(scene, (C266Node){.width = 64, .height = 64}), ==, ALL_SPLITS);
    g_assert_cmphex(splits_of(scene, (C266Node){.width = 128, .height = 128}), ==, ALL_SPLITS & ~C266_ALLOW_TERNARY);
    g_assert_cmphex(splits_of(scene, (C266Node){.width = 128, .height = 64, .mtt_depth = 1}), ==,
                    C266_ALLOW_NONE | C266_ALLOW_BINARY_VERTICAL);
    g_assert_cmphex(splits_of(scene, (C266Node){.width = 8, .height = 8}), ==, C266_ALLOW_NONE | C266_ALLOW_BINARY);
    g_assert_cmphex(splits_of(scene, (C266Node){.width = 32, .height = 16, .mtt_depth = 3}), ==, C266_ALLOW_NONE);
    g_assert_cmphex(
        splits_of(scene, (C266Node){.width = 8, .height = 4, .mtt_depth = 1, .mode_type = C266_MODE_TYPE_INTER}), ==,
        C266_ALLOW_NONE);
    g_assert_cmphex(splits_of(scene, (C266Node){.width = 8, .height = 16, .mtt_depth = 1, .tree = C266_TREE_CHROMA}),
                    ==, C266_ALLOW_NONE | C266_ALLOW_BINARY_HORIZONTAL);
}

static void test_splits_at_the_edge(void)
{
    g_autoptr(Scene) scene = plain_scene(200, 216, C266_CHROMA_420, C266_SLICE_P);

    g_assert_cmphex(splits_of(scene, (C266Node){.x = 192, .width = 64, .height = 64}), ==,
                    C266_ALLOW_QUAD | C266_ALLOW_BINARY_VERTICAL);
    g_assert_cmphex(splits_of(scene, (C266Node){.y = 192, .width = 64, .height = 64}), ==,
                    C266_ALLOW_QUAD | C266_ALLOW_BINARY_HORIZONTAL);
    g_assert_cmphex(splits_of(scene, (C266Node){.x = 192, .y = 192, .width = 64, .height = 64}), ==, C266_ALLOW_QUAD);
    g_assert_cmphex(splits_of(scene, (C266Node){.y = 128, .width = 128, .height = 128}), ==, C266_ALLOW_QUAD);

    C266Node node = {.y = 192, .width = 64, .height = 64}, children[4];
    g_assert_cmpint(c266_split_node(&scene->slice, &node, C266_SPLIT_BINARY_HORIZONTAL, C266_MODE_TYPE_ALL, children),
                    ==, 1);
    g_assert_cmpint(children[0].depth_offset, ==, 1);
}

static void test_ternary_children(void)
{
    g_autoptr(Scene) scene = plain_scene(256, 256, C266_CHROMA_444, C266_SLICE_P);
    C266Node node = {.x = 64, .width = 64, .height = 64, .groups = C266_GROUP_QP_DELTA}, children[4];

    scene->sh.cu_qp_delta_subdiv = 1;
    g_assert_cmpint(c266_split_node(&scene->slice, &node, C266_SPLIT_TERNARY_VERTICAL, C266_MODE_TYPE_ALL, children),
                    ==, 3);
    for (int i = 0; i < 3; i++) {
        g_assert_cmpint(children[i].x, ==, ((int[]){64, 80, 112})[i]);
        g_assert_cmpint(children[i].width, ==, i == 1 ? 32 : 16);
        g_assert_cmpint(children[i].subdivision, ==, i == 1 ? 1 : 2);
        g_assert_cmpint(children[i].groups, ==, 0);
        g_assert_cmpint(!(splits_of(scene, children[i]) & C266_ALLOW_BINARY_VERTICAL), ==, i == 1);
    }
}

/* The standard lists the cases. */
static C266ModeTypeCondition listed_condition(int width, int height, C266Split split, C266ChromaFormat chroma)
{
    int area = width * height;
    bool binary = c266_split_is_binary(split), ternary = !binary && split != C266_SPLIT_QUAD;

    if (chroma == C266_CHROMA_400 || chroma == C266_CHROMA_444)
        return C266_MODE_TYPE_KEPT;
    if (area == (binary ? 32 : 64))
        return C266_MODE_TYPE_FORCED_INTRA;
    if ((chroma == C266_CHROMA_420 && ((area == 64 && binary) || (area == 128 && ternary))) ||
        (width == 8 && split == C266_SPLIT_BINARY_VERTICAL) || (width == 16 && split == C266_SPLIT_TERNARY_VERTICAL))
        return C266_MODE_TYPE_SIGNALLED;
    return C266_MODE_TYPE_KEPT;
}

static void test_mode_type_condition(void)
{
    for (C266ChromaFormat chroma = C266_CHROMA_400; chroma <= C266_CHROMA_444; chroma++) {
        g_autoptr(Scene) scene = plain_scene(256, 256, chroma, C266_SLICE_B);

        scene->sh.partition[0].log2_min_qt_size = 2;
        for (int shape = 0; shape < 25; shape++) {
            C266Node node = {.width = (uint8_t)(4 << shape / 5), .height = (uint8_t)(4 << shape % 5)};

            node.mtt_depth = node.width != node.height;
            for (C266Split split = C266_SPLIT_QUAD; split < C266_SPLIT_COUNT; split++) {
                if (splits_of(scene, node) >> split & 1)
                    g_assert_cmpint(c266_mode_type_condition(&scene->slice, &node, split), ==,
                                    listed_condition(node.width, node.height, split, chroma));
            }
        }
    }
}

static void test_ctu_neighbours(void)
{
    enum {
        ALL = C266_CTU_LEFT | C266_CTU_ABOVE_LEFT | C266_CTU_ABOVE | C266_CTU_ABOVE_RIGHT
    };
    g_autoptr(Scene) scene = scene_new(5 * 128, 4 * 128, C266_CHROMA_420);

    scene->pps.tile_columns = (C266TileAxis){.count = 2, .bounds = {0, 2, 5}};
    scene->pps.pps_rect_slice_flag = true;
    scene->pps.pps_num_slices_in_pic_minus1 = scene->sh.sh_slice_address = 2;
    scene->pps.slices[0].ctus = (C266Rect){0, 0, 2, 4};
    scene->pps.slices[1].ctus = (C266Rect){2, 0, 3, 1};
    scene->pps.slices[2].ctus = (C266Rect){2, 1, 3, 3};
    scene_finish(scene);
    g_assert_cmphex(c266_ctu_begin(&scene->slice, 2, 1)->neighbours, ==, 0);
    g_assert_cmphex(c266_ctu_begin(&scene->slice, 3, 1)->neighbours, ==, C266_CTU_LEFT);
    g_assert_cmphex(c266_ctu_begin(&scene->slice, 2, 2)->neighbours, ==, C266_CTU_ABOVE | C266_CTU_ABOVE_RIGHT);
    g_assert_cmphex(c266_ctu_begin(&scene->slice, 3, 2)->neighbours, ==, ALL);
    g_assert_cmphex(c266_ctu_begin(&scene->slice, 4, 2)->neighbours, ==, ALL & ~C266_CTU_ABOVE_RIGHT);
    g_assert_cmpint(c266_ctu_begin(&scene->slice, 4, 2)->tile, ==, 1);
    scene->sps.sps_entropy_coding_sync_enabled_flag = true;
    g_assert_cmphex(c266_ctu_begin(&scene->slice, 3, 2)->neighbours, ==, ALL & ~C266_CTU_ABOVE_RIGHT);
}

static void assert_block(const C266TransformBlock *block, C266Rect expected)
{
    C266Rect actual = {block->x, block->y, block->width, block->height};

    g_assert_cmpmem(&actual, sizeof(actual), &expected, sizeof(expected));
}

static void test_transform_units(void)
{
    g_autoptr(Scene) scene = plain_scene(256, 256, C266_CHROMA_422, C266_SLICE_P);
    C266Cu large = {.x = 128, .width = 128, .height = 64};
    C266Cu parts = {.x = 8, .y = 16, .width = 4, .height = 16, .intra.isp = C266_DIRECTION_VERTICAL};
    C266Cu partial = {
        .y = 32, .width = 16, .height = 32, .sbt = true, .sbt_quad = true, .sbt_horizontal = true, .sbt_pos = true};
    C266Tu tus[C266_MAX_TUS];

    g_assert_cmpint(c266_tu_count(&scene->sps, &large), ==, 8);
    c266_lay_out_tus(&scene->sps, &large, tus);
    assert_block(&tus[2].blocks[0], (C266Rect){128, 32, 32, 32});
    assert_block(&tus[4].blocks[2], (C266Rect){96, 0, 16, 32});

    g_assert_cmpint(c266_tu_count(&scene->sps, &parts), ==, 4);
    c266_lay_out_tus(&scene->sps, &parts, tus);
    assert_block(&tus[2].blocks[1], (C266Rect){0});
    assert_block(&tus[3].blocks[0], (C266Rect){11, 16, 1, 16});
    assert_block(&tus[3].blocks[1], (C266Rect){4, 16, 2, 16});

    c266_lay_out_tus(&scene->sps, &partial, tus);
    g_assert_true(c266_tu_is_silent(&partial, 0) && !c266_tu_is_silent(&partial, 1));
    assert_block(&tus[1].blocks[0], (C266Rect){0, 56, 16, 8});
}

static void test_qp_prediction(void)
{
    g_autoptr(Scene) scene = plain_scene(256, 256, C266_CHROMA_420, C266_SLICE_P);
    C266Cu above = {.width = 128, .height = 128, .qp = 40}, corner = {.y = 128, .width = 64, .height = 64, .qp = 31};
    const C266Ctu *first = c266_ctu_begin(&scene->slice, 0, 0), *right = c266_ctu_begin(&scene->slice, 1, 0);
    const C266Ctu *below = c266_ctu_begin(&scene->slice, 0, 1);

    g_assert_cmpint(c266_predict_qp(first, 0, 0, 20), ==, 20);
    c266_block_map_enter(&scene->map, &above);
    g_assert_cmpint(c266_predict_qp(right, 128, 0, 20), ==, 20);
    g_assert_cmpint(c266_predict_qp(below, 0, 128, 20), ==, 40);
    c266_block_map_enter(&scene->map, &corner);
    g_assert_cmpint(c266_predict_qp(below, 64, 128, 20), ==, 26);
    g_assert_cmpint(c266_predict_qp(below, 0, 192, 22), ==, 27);
}

static void test_every_qp_can_be_reached(void)
{
    for (C266Sps sps = {0}; sps.qp_bd_offset <= 12; sps.qp_bd_offset += 6) {
        for (int from = -sps.qp_bd_offset; from <= 63; from++) {
            for (int to = -sps.qp_bd_offset; to <= 63; to++) {
                int delta = c266_qp_delta_between(&sps, from, to);

                g_assert_true(delta >= -c266_qp_delta_limit(&sps) && delta < c266_qp_delta_limit(&sps));
                g_assert_cmpint(c266_add_qp_delta(&sps, from, delta), ==, to);
            }
        }
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/partition/splits-by-size", test_splits_by_size);
    g_test_add_func("/partition/splits-at-the-edge", test_splits_at_the_edge);
    g_test_add_func("/partition/ternary-children", test_ternary_children);
    g_test_add_func("/partition/mode-type-condition", test_mode_type_condition);
    g_test_add_func("/partition/ctu-neighbours", test_ctu_neighbours);
    g_test_add_func("/partition/transform-units", test_transform_units);
    g_test_add_func("/qp/prediction", test_qp_prediction);
    g_test_add_func("/qp/every-value-can-be-reached", test_every_qp_can_be_reached);
    return g_test_run();
}
