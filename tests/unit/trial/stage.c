/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "stage.h"

#include <math.h>

#include "coding/motion/derive.h"
#include "decoder/parse/slice_parser.h"

static void make_headers(Stage *stage, StageSetup setup)
{
    C266Sps *sps = &stage->sps;
    C266Pps *pps = &stage->pps;
    int refs = setup.type == C266_SLICE_I ? 0 : STAGE_REFS;

    sps->sps_chroma_format_idc = setup.chroma;
    sps->sps_bitdepth_minus8 = setup.bit_depth - 8;
    sps->sps_log2_ctu_size_minus5 = C266_ENCODER_LOG2_CTU - 5;
    sps->sps_pic_width_max_in_luma_samples = pps->pps_pic_width_in_luma_samples = STAGE_WIDTH;
    sps->sps_pic_height_max_in_luma_samples = pps->pps_pic_height_in_luma_samples = STAGE_HEIGHT;
    sps->sps_log2_transform_skip_max_size_minus2 = 3;
    sps->sps_transform_skip_enabled_flag = sps->sps_bdpcm_enabled_flag = sps->sps_isp_enabled_flag = true;
    sps->sps_palette_enabled_flag = sps->sps_ibc_enabled_flag = sps->sps_amvr_enabled_flag = true;
    sps->sps_mmvd_enabled_flag = sps->sps_same_qp_table_for_chroma_flag = true;
    sps->sps_joint_cbcr_enabled_flag = sps->sps_cclm_enabled_flag = setup.chroma != C266_CHROMA_400;
    sps->sps_act_enabled_flag = setup.rgb;
    sps->qp_table_syntax[0].sps_delta_qp_diff_val[0] = 1;
    pps->pps_no_pic_partition_flag = true;
    pps->pps_cu_qp_delta_enabled_flag = !setup.lossless;
    for (int kind = 0; kind < C266_PARTITION_KINDS; kind++)
        stage->ph.partition[kind] = (C266PartitionLimits){3, 6, 6, 4};
    stage->ph.ph_joint_cbcr_sign_flag = !setup.rgb;
    stage->sh.sh_slice_type = setup.type;
    stage->sh.sh_qp_delta = (setup.lossless ? -6 * sps->sps_bitdepth_minus8 : setup.qp) - 26;
    stage->sh.num_ref_idx_active[0] = refs;
    stage->sh.num_ref_idx_active[1] = setup.type == C266_SLICE_B ? refs : 0;

    g_assert_true(c266_sps_derive(sps, NULL) && c266_pps_derive(pps, sps, NULL));
    g_assert_true(c266_slice_header_locate(&stage->sh, sps, pps, NULL));
    c266_picture_header_derive(&stage->ph, sps);
    c266_slice_header_derive(&stage->sh, sps, pps, &stage->ph);
}

void stage_paint(C266Picture *picture, int quarters_x, int quarters_y)
{
    for (int index = 0; index < picture->plane_count; index++) {
        const C266Plane *plane = &picture->planes[index];

        for (int i = 0; i < plane->width * plane->height; i++) {
            int column = i % plane->width, row = i / plane->width;
            double x = (column << plane->shift_x) + quarters_x / 4.0, y = (row << plane->shift_y) + quarters_y / 4.0;
            double wave = sin(x / 5 + sin(y / 17)) + cos(y / 4 - x / 23) + sin((x + y) / 9 + index) / 2;

            c266_store_sample(c266_picture_at(picture, index, column, row), 0, picture->sample_shift,
                              (int)((0.5 + wave / 6) * (1 << picture->format.bit_depth)));
        }
    }
}

static void make_picture(C266CodedPicture *picture, const C266PictureFormat *format, int poc)
{
    g_assert_true(c266_frame_init(&picture->frame, format, false, NULL));
    g_assert_true(c266_picture_init(&picture->source, format, NULL));
    picture->frame.poc = poc;
    picture->frame.stamp = (C266Stamp)poc + 1;
    stage_paint(&picture->frame.picture, 0, 0);
    stage_paint(&picture->source, 0, 0);
}

static void free_picture(C266CodedPicture *picture)
{
    c266_frame_clear(&picture->frame);
    c266_picture_clear(&picture->source);
}

Stage *stage_new(StageSetup setup)
{
    C266PictureFormat format = {STAGE_WIDTH, STAGE_HEIGHT, setup.chroma, setup.bit_depth, C266_ENCODER_LOG2_CTU};
    Stage *stage = g_new0(Stage, 1);

    make_headers(stage, setup);
    make_picture(&stage->current, &format, STAGE_REFS);
    g_assert_true(c266_block_map_init(&stage->map, &format, NULL));
    stage->slice = (C266Slice){.sps = &stage->sps,
                               .pps = &stage->pps,
                               .ph = &stage->ph,
                               .sh = &stage->sh,
                               .frame = &stage->current.frame,
                               .map = &stage->map,
                               .ref_count = {stage->sh.num_ref_idx_active[0], stage->sh.num_ref_idx_active[1]}};
    stage->plan = (C266FramePlan){.current = &stage->current,
                                  .ref_count = stage->slice.ref_count[0],
                                  .effort = setup.effort,
                                  .tools = setup.rgb ? ~0U : ~(unsigned)C266_USE_ACT,
                                  .lossless = setup.lossless,
                                  .rgb = setup.rgb};
    for (int i = 0; i < STAGE_REFS; i++) {
        make_picture(&stage->refs[i], &format, STAGE_REFS - 1 - i);
        stage->plan.refs[i] = &stage->refs[i];
        stage->ctu_plan.reach[i] = STAGE_HEIGHT;
        stage->slice.refs[0][i] = stage->slice.refs[1][i] =
            (C266Reference){.frame = &stage->refs[i].frame, .poc = stage->refs[i].frame.poc};
    }
    stage->ctu_plan.qp = stage->sh.slice_qp;
    stage->trial = c266_trial_new(setup.bit_depth, c266_cpu_detect());
    stage->rand = g_rand_new_with_seed(266);
    c266_slice_coder_begin(&stage->coder, &stage->slice);
    return stage;
}

void stage_free(Stage *stage)
{
    free_picture(&stage->current);
    for (int i = 0; i < STAGE_REFS; i++)
        free_picture(&stage->refs[i]);
    c266_block_map_clear(&stage->map);
    c266_slice_coder_clear(&stage->coder);
    c266_trial_free(stage->trial);
    g_rand_free(stage->rand);
    g_free(stage);
}

C266Node stage_begin_ctu(Stage *stage, int index)
{
    c266_trial_begin_ctu(stage->trial, &stage->coder, &stage->plan, &stage->ctu_plan, index % stage->map.ctu_columns,
                         index / stage->map.ctu_columns);
    return c266_root_node(stage->trial->ctu);
}

static void assert_same_units(const C266Cu *written, const C266Cu *read)
{
    for (; written && read; written = written->next, read = read->next) {
        g_assert_true(written->x == read->x && written->width == read->width);
        g_assert_true(written->y == read->y && written->height == read->height);
        g_assert_true(written->tree == read->tree && written->pred_mode == read->pred_mode);
        g_assert_true(written->skip == read->skip && written->act == read->act);
        g_assert_cmpint(written->qp, ==, read->qp);
        g_assert_cmpint(written->tu_count, ==, read->tu_count);
        g_assert_cmpmem(written->intra.mode, sizeof written->intra.mode, read->intra.mode, sizeof read->intra.mode);
        if (written->pred_mode == C266_MODE_INTER || written->pred_mode == C266_MODE_IBC)
            g_assert_true(c266_motion_equal(&written->inter.motion, &read->inter.motion));
    }
    g_assert_true(!written && !read);
}

static void assert_same_samples(const C266Picture *a, const C266Picture *b)
{
    for (int plane = 0; plane < a->plane_count; plane++) {
        int bytes = a->planes[plane].width << a->sample_shift;

        for (int y = 0; y < a->planes[plane].height; y++)
            g_assert_cmpmem(c266_picture_at(a, plane, 0, y), bytes, c266_picture_at(b, plane, 0, y), bytes);
    }
}

void stage_assert_decodes(Stage *stage)
{
    const C266Picture *expected = &stage->current.frame.picture;
    C266SliceParser *parser = c266_slice_parser_new(c266_cpu_detect());
    C266MotionHistory history = {0};
    C266Slice slice = stage->slice;
    C266CodedPicture decoded = {0};
    C266Arena arena = {0};
    C266BlockMap map;

    make_picture(&decoded, &expected->format, STAGE_REFS);
    g_assert_true(c266_block_map_init(&map, &expected->format, NULL));
    slice.frame = &decoded.frame;
    slice.map = &map;
    c266_writer_end(&stage->coder.writer);
    c266_slice_parser_begin(parser, &slice, stage->coder.writer.output.bytes, stage->coder.writer.output.size);
    for (int i = 0; i < stage_ctu_count(stage); i++) {
        C266ReferenceRows rows = {0};
        GError *error = NULL;
        C266Ctu *ctu = c266_parse_ctu(parser, &arena, &error);

        g_assert_no_error(error);
        c266_derive_ctu_motion(ctu, &history, &rows);
        assert_same_units(stage->map.ctus[i].first_cu, ctu->first_cu);
        c266_reconstruct_ctu(stage->trial->reconstructor, ctu);
    }
    assert_same_samples(expected, &decoded.frame.picture);
    c266_slice_parser_free(parser);
    c266_arena_clear(&arena);
    c266_block_map_clear(&map);
    free_picture(&decoded);
}
