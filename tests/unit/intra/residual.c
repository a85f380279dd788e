/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <math.h>

#include "coding/residual/lmcs.h"
#include "coding/residual/residual.h"

#include "scene.h"

typedef struct {
    Scene *scene;
    C266Cu *cu;
    C266Tu tu;
    int16_t levels[32 * 32], residual[64 * 64];
} Fixture;

/* At quantiser 4 a level is one sample step. */
static void start(Fixture *fixture, int width, int height)
{
    *fixture = (Fixture){.scene = scene_new(C266_CHROMA_444, 8)};
    fixture->cu = scene_add(fixture->scene, (C266Rect){0, 0, width, height});
    fixture->cu->qp = 4;
    scene_attach(fixture->scene, fixture->cu, &fixture->tu);
}

static void decode(Fixture *fixture, int used_width, int used_height)
{
    C266TransformBlock *block = &fixture->tu.blocks[0];

    block->levels = fixture->levels;
    block->used_width = (uint8_t)used_width;
    block->used_height = (uint8_t)used_height;
    block->coded = true;
    c266_block_residual(&fixture->scene->reconstructor->residual, fixture->cu, &fixture->tu, 0, fixture->residual);
}

static double basis(C266TransformType type, int size, int frequency, int position)
{
    if (type == C266_DCT2)
        return sqrt((frequency ? 2.0 : 1.0) / size) * cos(G_PI * frequency * (2 * position + 1) / (2 * size));
    if (type == C266_DST7)
        return sqrt(4.0 / (2 * size + 1)) * sin(G_PI * (2 * frequency + 1) * (position + 1) / (2 * size + 1));
    return sqrt(4.0 / (2 * size + 1)) * cos(G_PI * (2 * frequency + 1) * (2 * position + 1) / (4 * size + 2));
}

static void check_basis(int width, int height, int mts_idx, GRand *rand)
{
    static const C266TransformType across[] = {C266_DCT2, C266_DST7, C266_DCT8, C266_DST7, C266_DCT8};
    static const C266TransformType down[] = {C266_DCT2, C266_DST7, C266_DST7, C266_DCT8, C266_DCT8};
    int most = mts_idx ? 16 : 32, level = (int)(50 * sqrt(width * height));
    int u = g_rand_int_range(rand, 0, MIN(width, most)), v = g_rand_int_range(rand, 0, MIN(height, most));
    Fixture fixture;

    start(&fixture, width, height);
    fixture.scene->sps.sps_mts_enabled_flag = fixture.scene->sps.sps_explicit_mts_intra_enabled_flag = true;
    fixture.cu->mts_idx = (uint8_t)mts_idx;
    fixture.levels[v * c266_coeff_stride(width) + u] = (int16_t)level;
    decode(&fixture, u + 1, v + 1);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            g_assert_cmpfloat_with_epsilon(
                fixture.residual[y * width + x],
                level * basis(across[mts_idx], width, u, x) * basis(down[mts_idx], height, v, y), 4);
    scene_free(fixture.scene);
}

static void test_transforms_match_their_formulas(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(266);

    for (int width = 4; width <= 64; width *= 2)
        for (int height = 4; height <= 64; height *= 2)
            for (int mts_idx = 0; mts_idx <= (MAX(width, height) < 64 ? 4 : 0); mts_idx++)
                check_basis(width, height, mts_idx, rand);
}

static void test_bdpcm_sums_levels(void)
{
    static const int16_t levels[8] = {5, -1, 0, 2, 1, 1, 1, 1};
    static const int16_t expected[3][16] = {
        [C266_DIRECTION_NONE] = {5, -1, 0, 2, 1, 1, 1, 1},
        [C266_DIRECTION_HORIZONTAL] = {5, 4, 4, 6, 1, 2, 3, 4},
        [C266_DIRECTION_VERTICAL] = {5, -1, 0, 2, 6, 0, 1, 3, 6, 0, 1, 3, 6, 0, 1, 3},
    };
    Fixture fixture;

    start(&fixture, 4, 4);
    memset(fixture.levels, 0x55, sizeof fixture.levels);
    memcpy(fixture.levels, levels, sizeof levels);
    fixture.tu.blocks[0].transform_skip = true;
    for (uint8_t direction = 0; direction < 3; direction++) {
        fixture.cu->intra.bdpcm[0] = direction;
        decode(&fixture, 4, 2);
        g_assert_cmpmem(fixture.residual, sizeof *expected, expected[direction], sizeof *expected);
    }
    scene_free(fixture.scene);
}

static void test_scaling(void)
{
    C266ScalingFactors factors;
    Fixture fixture;

    start(&fixture, 16, 16);
    fixture.levels[0] = 320;
    decode(&fixture, 1, 1);
    g_assert_cmpint(fixture.residual[255], ==, 20);

    /* Dependent quantisation has half steps of the next quantiser. */
    fixture.cu->qp = 3;
    fixture.scene->sh.sh_dep_quant_used_flag = true;
    decode(&fixture, 1, 1);
    g_assert_cmpint(fixture.residual[255], ==, 10);

    memset(&factors, 16, sizeof factors);
    factors.lists.dc[14] = 48;
    fixture.scene->slice.scaling = &factors;
    decode(&fixture, 1, 1);
    g_assert_cmpint(fixture.residual[255], ==, 30);
    scene_free(fixture.scene);
}

static void test_largest_levels_saturate(void)
{
    Fixture fixture;

    start(&fixture, 4, 4);
    fixture.cu->qp = 63;
    fixture.levels[0] = INT16_MIN;
    decode(&fixture, 1, 1);
    g_assert_cmpint(fixture.residual[0], ==, -256);
    fixture.tu.blocks[0].transform_skip = true;
    decode(&fixture, 1, 1);
    g_assert_cmpint(fixture.residual[0], ==, INT16_MIN);
    g_assert_cmpint(c266_escape_sample(UINT16_MAX, 75, 10), ==, 1023);
    scene_free(fixture.scene);
}

static void test_block_quantisers(void)
{
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_444, 10);
    C266Cu *cu = scene_add(scene, (C266Rect){0, 0, 8, 8});

    cu->qp = 20;
    cu->chroma_qp_offset[1] = 2;
    scene->sh.chroma_qp_offset[2] = -7;
    g_assert_cmpint(c266_block_qp(cu, 0, 2, false), ==, 32);
    g_assert_cmpint(c266_block_qp(cu, 2, 3, false), ==, 34);
    g_assert_cmpint(c266_block_qp(cu, 1, 2, false), ==, 25);
    cu->act = true;
    g_assert_cmpint(c266_block_qp(cu, 0, 0, false), ==, 27);
    g_assert_cmpint(c266_block_qp(cu, 2, 0, false), ==, 37);
    cu->qp = -12;
    g_assert_cmpint(c266_block_qp(cu, 0, 0, false), ==, 0);
    g_assert_cmpint(c266_block_qp(cu, 0, 0, true), ==, 4);
}

static void test_luma_mapping_is_undone(void)
{
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_400, 10);
    C266Aps aps = {.lmcs = {.lmcs_min_bin_idx = 1, .max_bin_idx = 14, .delta_cw = {[1] = 64, [7] = 32}}};
    uint16_t samples[1024];
    C266Lmcs lmcs;

    g_assert_true(c266_lmcs_init(&lmcs, &aps, 10, NULL));
    for (uint16_t i = 0; i < 1024; i++)
        samples[i] = i;
    scene->reconstructor->intra.map_luma(&(C266Block){(uint8_t *)samples, 64, 32, 32, 10}, &lmcs.forward);
    g_assert_cmpint(samples[100], ==, 72);
    for (int i = 64; i < 960; i++)
        g_assert_cmpint(lmcs.inverse[samples[i]], ==, i);

    /* Dark neighbours are in the bin that is stretched twofold. */
    scene_fill(scene, 0, (C266Rect){63, 0, 1, 64}, 100);
    g_assert_cmpint(c266_lmcs_chroma_scale(&lmcs, scene_add(scene, (C266Rect){64, 0, 8, 8})), ==, 1024);
}

static void test_bad_luma_mappings_are_refused(void)
{
    static const C266LmcsData bad[] = {{.max_bin_idx = 15}, {.delta_cw = {-60}}, {.delta_cw = {-56}, .delta_crs = -7}};
    C266Lmcs lmcs;

    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++) {
        g_autoptr(GError) error = NULL;

        g_assert_false(c266_lmcs_init(&lmcs, &(C266Aps){.lmcs = bad[i]}, 10, &error));
        g_assert_error(error, CRISP266_ERROR, CRISP266_ERROR_DAMAGED);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/residual/transforms", test_transforms_match_their_formulas);
    g_test_add_func("/residual/bdpcm", test_bdpcm_sums_levels);
    g_test_add_func("/residual/scaling", test_scaling);
    g_test_add_func("/residual/saturation", test_largest_levels_saturate);
    g_test_add_func("/residual/quantisers", test_block_quantisers);
    g_test_add_func("/residual/lmcs/round-trip", test_luma_mapping_is_undone);
    g_test_add_func("/residual/lmcs/refusals", test_bad_luma_mappings_are_refused);
    return g_test_run();
}
