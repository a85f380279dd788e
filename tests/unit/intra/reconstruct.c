/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scene.h"

#define GREY 128

static void assert_colour(const Scene *scene, int x, int y, int first, int second, int third)
{
    g_assert_cmpint(scene_sample(scene, 0, x, y), ==, first);
    g_assert_cmpint(scene_sample(scene, 1, x, y), ==, second);
    g_assert_cmpint(scene_sample(scene, 2, x, y), ==, third);
}

/* A unit whose prediction is grey and whose levels are sample steps. */
static C266Cu *add_first_unit(Scene *scene, C266Tu *tu)
{
    C266Cu *cu = scene_add(scene, (C266Rect){0, 0, 4, 4});

    scene_attach(scene, cu, tu);
    return cu;
}

static void code_levels(C266TransformBlock *block, int16_t *levels)
{
    block->levels = levels;
    block->used_width = 2;
    block->used_height = 1;
    block->coded = block->transform_skip = true;
}

static void test_joint_chroma(void)
{
    /* Cb and Cr for the joint levels 7 and -7, by sign flag and mode. */
    static const int expected[2][3][4] = {
        {{7, 3, -7, -4}, {7, 7, -7, -7}, {3, 7, -4, -7}},
        {{7, -4, -7, 3}, {7, -7, -7, 7}, {-4, 7, 3, -7}},
    };
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_444, 8);
    int16_t levels[16] = {7, -7};
    C266Tu tu;

    for (int negative = 0; negative < 2; negative++) {
        for (uint8_t mode = 1; mode <= 3; mode++) {
            const C266Cu *cu = add_first_unit(scene, &tu);
            const int *residuals = expected[negative][mode - 1];

            scene->ph.ph_joint_cbcr_sign_flag = negative;
            tu.joint_mode = mode;
            tu.blocks[2].coded = mode >= 2;
            code_levels(&tu.blocks[mode == 3 ? 2 : 1], levels);
            c266_reconstruct_cu(scene->reconstructor, cu);
            assert_colour(scene, 0, 0, GREY, GREY + residuals[0], GREY + residuals[1]);
            assert_colour(scene, 1, 0, GREY, GREY + residuals[2], GREY + residuals[3]);
        }
    }
}

static void test_colour_transform_is_lossless(void)
{
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_444, 8);
    g_autoptr(GRand) rand = g_rand_new_with_seed(266);
    C266Tu tu;
    C266Cu *cu = add_first_unit(scene, &tu);

    cu->act = true;
    for (int round = 0; round < 200; round++) {
        int green = g_rand_int_range(rand, 0, 256), blue = g_rand_int_range(rand, 0, 256),
            red = g_rand_int_range(rand, 0, 256);
        int co = red - blue, middle = blue + (co >> 1), cg = green - middle;
        int16_t levels[3][16] = {{(int16_t)(middle + (cg >> 1) - GREY)}, {(int16_t)cg}, {(int16_t)co}};

        for (int c = 0; c < 3; c++)
            code_levels(&tu.blocks[c], levels[c]);
        c266_reconstruct_cu(scene->reconstructor, cu);
        assert_colour(scene, 0, 0, green, blue, red);
    }
}

static void check_palette(C266ChromaFormat chroma)
{
    g_autoptr(Scene) scene = scene_new(chroma, 10);
    uint8_t indices[64];
    uint16_t escapes[64];
    C266Palette palette = {.entries = {{1, 2, 3}, {1000, 900, 800}},
                           .size = 2,
                           .has_escapes = true,
                           .indices = indices,
                           .escapes = {escapes, escapes, escapes}};
    C266Cu *cu = scene_add(scene, (C266Rect){0, 0, 8, 8});

    for (uint16_t i = 0; i < 64; i++) {
        indices[i] = i % 3;
        escapes[i] = i;
    }
    cu->pred_mode = C266_MODE_PALETTE;
    cu->palette = &palette;
    cu->qp = -2; /* with the offset for 10 bits, a step of 2 */
    c266_reconstruct_cu(scene->reconstructor, cu);
    for (int c = 0; c < scene->frame.picture.plane_count; c++) {
        const C266Plane *plane = &scene->frame.picture.planes[c];

        for (int y = 0; y < 8 >> plane->shift_y; y++) {
            for (int x = 0; x < 8 >> plane->shift_x; x++) {
                int i = 8 * (y << plane->shift_y) + (x << plane->shift_x);

                g_assert_cmpint(scene_sample(scene, c, x, y), ==, i % 3 == 2 ? 2 * i : palette.entries[i % 3][c]);
            }
        }
    }
}

static void test_palette(void)
{
    for (int chroma = C266_CHROMA_400; chroma <= C266_CHROMA_444; chroma++)
        check_palette(chroma);
}

static void copy_block(Scene *scene, C266Cu *cu, int x, int y)
{
    cu->pred_mode = C266_MODE_IBC;
    cu->inter.motion.mv[0] = (C266Mv){16 * x, 16 * y};
    c266_reconstruct_cu(scene->reconstructor, cu);
}

static void test_block_copy_wraps(void)
{
    static const C266Mv vectors[] = {{-101, -9}, {-101 + 512, -9}, {-101 - 512, -9 + 64}};

    for (size_t i = 0; i < G_N_ELEMENTS(vectors); i++) {
        g_autoptr(Scene) scene = scene_new(C266_CHROMA_420, 8);

        copy_block(scene, scene_add(scene, (C266Rect){200, 80, 8, 8}), vectors[i].x, vectors[i].y);
        for (int y = 0; y < 8; y++) {
            for (int x = 0; x < 8; x++) {
                g_assert_cmpint(scene_sample(scene, 0, 200 + x, 80 + y), ==, scene_sample(scene, 0, 99 + x, 71 + y));
                g_assert_cmpint(scene_sample(scene, 2, 100 + x / 2, 40 + y / 2), ==,
                                scene_sample(scene, 2, 49 + x / 2, 35 + y / 2));
            }
        }
    }
}

static void test_block_copy_reads_only_coded_samples(void)
{
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_400, 10);
    g_autoptr(GRand) rand = g_rand_new_with_seed(266);
    int copies = 0;

    /* A tile starts at 128, and half of the last CTU is done. */
    c266_ctu_at(&scene->map, 2, 1)->neighbours = 0;
    scene_add(scene, (C266Rect){256, 64, 32, 16});
    scene_fill(scene, 0, (C266Rect){128, 64, 128, SCENE_HEIGHT - 64}, 777);
    scene_fill(scene, 0, (C266Rect){256, 64, 32, 16}, 777);

    C266Cu *cu = scene_add(scene, (C266Rect){256, 80, 8, 8});
    for (int round = 0; round < 5000; round++) {
        copy_block(scene, cu, g_rand_int_range(rand, -8192, 8192), g_rand_int_range(rand, -8192, 8192));

        bool copied = scene_sample(scene, 0, 256, 80) == 777;
        for (int corner = 0; corner < 4; corner++)
            g_assert_cmpint(scene_sample(scene, 0, 256 + corner % 2 * 7, 80 + corner / 2 * 7), ==, copied ? 777 : 512);
        copies += copied;
    }
    g_assert_cmpint(copies, >, 500);
}

static void test_stamps(void)
{
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_444, 8);
    g_autoptr(Scene) earlier = scene_new(C266_CHROMA_444, 8);
    C266Ctu *ctu = c266_ctu_at(&scene->map, 0, 0);
    C266Cu *left = scene_add(scene, (C266Rect){0, 0, 32, 64}), *right = scene_add(scene, (C266Rect){32, 0, 32, 64});

    scene_fill(earlier, 0, (C266Rect){0, 0, 64, 64}, 10);
    scene_fill(earlier, 0, (C266Rect){64, 0, 64, 64}, 20);
    earlier->frame.picture.stamps[0] = 5;
    scene->frame.stamp = 6;
    scene->slice.refs[0][0] = (C266Reference){.frame = &earlier->frame, .scale = {1 << 14, 1 << 14}};
    ctu->first_cu = left;
    left->next = right;
    left->pred_mode = right->pred_mode = C266_MODE_INTER;
    left->inter.motion.ref_idx[1] = right->inter.motion.ref_idx[1] = -1;

    c266_reconstruct_ctu(scene->reconstructor, ctu);
    g_assert_cmpuint(scene->frame.picture.stamps[0], ==, 5);
    g_assert_cmpint(scene_sample(scene, 0, 63, 63), ==, 10);

    right->inter.motion.mv[0].x = 16 * 32;
    c266_reconstruct_ctu(scene->reconstructor, ctu);
    g_assert_cmpuint(scene->frame.picture.stamps[0], ==, 6);
    g_assert_cmpint(scene_sample(scene, 0, 31, 63), ==, 10);
    g_assert_cmpint(scene_sample(scene, 0, 32, 63), ==, 20);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/reconstruct/joint-chroma", test_joint_chroma);
    g_test_add_func("/reconstruct/colour-transform", test_colour_transform_is_lossless);
    g_test_add_func("/reconstruct/palette", test_palette);
    g_test_add_func("/reconstruct/block-copy/wraps", test_block_copy_wraps);
    g_test_add_func("/reconstruct/block-copy/any-vector", test_block_copy_reads_only_coded_samples);
    g_test_add_func("/reconstruct/stamps", test_stamps);
    return g_test_run();
}
