/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Random bytes are valid slice data for a long way. Whatever the parser makes of them must be safe to reconstruct. */
#include "coding/blocks/transform_units.h"
#include "decoder/parse/slice_parser.h"
#include "scene.h"

enum {
    DATA_SIZE = 1 << 16,
    REFERENCES = 3
};

typedef struct {
    int luma_area, chroma_area;
    unsigned modes;
    GChecksum *checksum;
} Tally;

static void enable_tools(C266Sps *sps, GRand *random)
{
    bool *const tools[] = {
        &sps->sps_transform_skip_enabled_flag,
        &sps->sps_lfnst_enabled_flag,
        &sps->sps_mts_enabled_flag,
        &sps->sps_explicit_mts_intra_enabled_flag,
        &sps->sps_explicit_mts_inter_enabled_flag,
        &sps->sps_joint_cbcr_enabled_flag,
        &sps->sps_amvr_enabled_flag,
        &sps->sps_mmvd_enabled_flag,
        &sps->sps_sbt_enabled_flag,
        &sps->sps_affine_enabled_flag,
        &sps->sps_6param_affine_enabled_flag,
        &sps->sps_bcw_enabled_flag,
        &sps->sps_ciip_enabled_flag,
        &sps->sps_gpm_enabled_flag,
        &sps->sps_isp_enabled_flag,
        &sps->sps_mrl_enabled_flag,
        &sps->sps_mip_enabled_flag,
        &sps->sps_cclm_enabled_flag,
        &sps->sps_palette_enabled_flag,
        &sps->sps_ibc_enabled_flag,
        &sps->sps_qtbtt_dual_tree_intra_flag,
    };

    for (size_t i = 0; i < G_N_ELEMENTS(tools); i++)
        *tools[i] = g_rand_int_range(random, 0, 3) > 0;
    sps->sps_bdpcm_enabled_flag = sps->sps_transform_skip_enabled_flag;
    sps->sps_qtbtt_dual_tree_intra_flag &= sps->sps_chroma_format_idc != C266_CHROMA_400;
}

static Scene *random_scene(GRand *random)
{
    Scene *scene = scene_new(8 * g_rand_int_range(random, 1, 24), 8 * g_rand_int_range(random, 1, 24),
                             g_rand_int_range(random, 0, 4));
    int log2_ctu = g_rand_int_range(random, 5, 8);

    enable_tools(&scene->sps, random);
    scene->sps.sps_log2_ctu_size_minus5 = log2_ctu - 5;
    scene->sps.sps_max_luma_transform_size_64_flag = log2_ctu > 5 && g_rand_boolean(random);
    scene->sps.sps_log2_transform_skip_max_size_minus2 = g_rand_int_range(random, 0, 4);
    scene->sps.sps_bitdepth_minus8 = 2;
    scene->pps.pps_cu_qp_delta_enabled_flag = g_rand_boolean(random);
    scene->pps.pps_init_qp_minus26 = g_rand_int_range(random, -26, 38);
    scene->sh.sh_slice_type = g_rand_int_range(random, 0, 3);
    scene->sh.sh_dep_quant_used_flag = g_rand_boolean(random);
    scene->sh.sh_sign_data_hiding_used_flag = !scene->sh.sh_dep_quant_used_flag && g_rand_boolean(random);
    scene->ph.ph_cu_qp_delta_subdiv_intra_slice = scene->ph.ph_cu_qp_delta_subdiv_inter_slice =
        g_rand_int_range(random, 0, 6);
    for (int kind = 0; kind < C266_PARTITION_KINDS; kind++) {
        int min_qt = g_rand_int_range(random, 2, MIN(log2_ctu, 6) + 1);

        scene->ph.partition[kind] = (C266PartitionLimits){
            (uint8_t)min_qt, (uint8_t)g_rand_int_range(random, min_qt, log2_ctu + 1),
            (uint8_t)g_rand_int_range(random, min_qt, MIN(log2_ctu, 6) + 1), (uint8_t)g_rand_int_range(random, 0, 5)};
    }
    scene_finish(scene);
    scene->slice.ref_count[0] = scene->slice.ref_count[1] = REFERENCES;
    return scene;
}

static void check_levels(const C266TransformBlock *block, Tally *tally)
{
    int stride = c266_coeff_stride(block->width);

    g_assert_true(block->used_width >= 1 && block->used_width <= stride);
    g_assert_true(block->used_height >= 1 && block->used_height <= MIN(block->height, 32));
    for (int i = 0; i < block->used_height * stride; i++)
        g_assert_true(i % stride < block->used_width || block->levels[i] == 0);
    g_checksum_update(tally->checksum, (const guchar *)block->levels,
                      (gssize)sizeof(int16_t) * block->used_height * stride);
}

static void check_palette(const C266Sps *sps, const C266Cu *cu, Tally *tally)
{
    int samples =
        cu->width * cu->height >> (cu->tree == C266_TREE_CHROMA ? sps->chroma_shift_x + sps->chroma_shift_y : 0);

    g_assert_cmpint(cu->palette->size, <=, C266_MAX_PALETTE_SIZE);
    for (int i = 0; i < samples; i++)
        g_assert_cmpint(cu->palette->indices[i], <, cu->palette->size + cu->palette->has_escapes);
    g_checksum_update(tally->checksum, cu->palette->indices, samples);
}

static void check_unit(const Scene *scene, const C266Cu *cu, Tally *tally)
{
    g_assert_true(cu->x + cu->width <= scene->map.width && cu->y + cu->height <= scene->map.height);
    g_assert_true(
        c266_cu_at(&scene->map, cu->tree == C266_TREE_CHROMA, cu->x + cu->width - 1, cu->y + cu->height - 1) == cu);
    g_assert_true(MIN(cu->width, cu->height) >= 4 && cu->qp >= -scene->sps.qp_bd_offset && cu->qp <= 63);
    g_assert_true(cu->inter.motion.ref_idx[0] < REFERENCES && cu->inter.motion.ref_idx[1] < REFERENCES);
    g_assert_true(cu->pred_mode != C266_MODE_INTER || cu->width + cu->height > 8);
    tally->luma_area += cu->tree != C266_TREE_CHROMA ? cu->width * cu->height : 0;
    tally->chroma_area += cu->tree != C266_TREE_LUMA ? cu->width * cu->height : 0;
    tally->modes |= 1U << cu->pred_mode;
    if (cu->palette)
        check_palette(&scene->sps, cu, tally);
    for (int i = 0; i < 3 * cu->tu_count; i++) {
        const C266Tu *tu = &cu->tus[i / 3];

        if (tu->blocks[i % 3].coded && !(i % 3 == 2 && tu->joint_mode == 2))
            check_levels(&tu->blocks[i % 3], tally);
    }
}

/* Returns the error that ended the slice, if any. */
static GError *parse_slice(const Scene *scene, C266Cpu cpu, const uint8_t *data, size_t size, Tally *tally)
{
    C266SliceParser *parser = c266_slice_parser_new(cpu);
    int ctu_size = 1 << scene->sps.log2_ctu_size;
    C266Arena arena = {0};
    GError *error = NULL;

    c266_slice_parser_begin(parser, &scene->slice, data, size);
    for (int i = 0; i < scene->sh.ctu_count; i++) {
        const C266Ctu *ctu = c266_parse_ctu(parser, &arena, &error);

        if (!ctu) {
            g_assert_error(error, CRISP266_ERROR, CRISP266_ERROR_DAMAGED);
            g_assert_null(scene->map.ctus[scene->sh.ctus[i]].slice);
            break;
        }
        tally->luma_area = tally->chroma_area = 0;
        for (const C266Cu *cu = ctu->first_cu; cu; cu = cu->next)
            check_unit(scene, cu, tally);
        g_assert_cmpint(tally->luma_area, ==,
                        MIN(ctu_size, scene->map.width - ctu->column * ctu_size) *
                            MIN(ctu_size, scene->map.height - ctu->row * ctu_size));
        g_assert_cmpint(tally->chroma_area, ==, tally->luma_area);
    }
    c266_arena_clear(&arena);
    c266_slice_parser_free(parser);
    return error;
}

static uint8_t *random_data(GRand *random)
{
    uint8_t *data = g_malloc(DATA_SIZE);

    for (int i = 0; i < DATA_SIZE; i++)
        data[i] = (uint8_t)g_rand_int(random);
    data[0] = 0;
    return data;
}

static void test_random_data_gives_safe_records(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(266);
    g_autofree uint8_t *data = random_data(random);
    Tally tallies[2] = {{.checksum = g_checksum_new(G_CHECKSUM_MD5)}, {.checksum = g_checksum_new(G_CHECKSUM_MD5)}};

    for (int round = 0; round < 1500; round++) {
        g_autoptr(Scene) scene = random_scene(random);

        for (int i = 0; i < 2; i++) {
            G_GNUC_UNUSED g_autoptr(GError) error = parse_slice(scene, i ? c266_cpu_detect() : C266_CPU_PLAIN,
                                                                data + round, DATA_SIZE - round, &tallies[i]);
        }
    }
    g_assert_cmphex(tallies[0].modes, ==, C266_ALLOW_INTRA | C266_ALLOW_INTER | C266_ALLOW_IBC | C266_ALLOW_PALETTE);
    g_assert_cmpstr(g_checksum_get_string(tallies[0].checksum), ==, g_checksum_get_string(tallies[1].checksum));
    g_checksum_free(tallies[0].checksum);
    g_checksum_free(tallies[1].checksum);
}

static void check_refusal(const uint8_t *data, size_t size, const char *cause)
{
    g_autoptr(Scene) scene = scene_new(256, 128, C266_CHROMA_420);
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);

    scene_finish(scene);

    g_autoptr(GError) error = parse_slice(scene, c266_cpu_detect(), data, size, &(Tally){.checksum = checksum});
    g_assert_nonnull(error);
    g_assert_nonnull(strstr(error->message, cause));
}

static void test_errors_name_the_cause(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree uint8_t *data = random_data(random);

    check_refusal(data, 0, "truncated");
    check_refusal(data, 2, "truncated");
    check_refusal(data, DATA_SIZE, "does not end");
    check_refusal((const uint8_t[]){0xff, 0x80}, 2, "impossible arithmetic code");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/parser/random-data-gives-safe-records", test_random_data_gives_safe_records);
    g_test_add_func("/parser/errors-name-the-cause", test_errors_name_the_cause);
    return g_test_run();
}
