/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Random trees of random units, written and then read by the decoder. */
#include "stage.h"

#include "coding/blocks/transform_units.h"
#include "encoder/trial/intra_modes.h"
#include "encoder/trial/signaller.h"
#include "encoder/trial/tu_coder.h"

static int random_member(Stage *stage, unsigned set)
{
    int member;

    do
        member = stage_random(stage, 8);
    while (!(set >> member & 1));
    return member;
}

/* From a lone level to so many large ones that the context-coded bins run out. */
static void fill_block(Stage *stage, const C266Cu *cu, C266TransformBlock *block, bool chroma)
{
    int count = block->width * block->height, sparseness = 1 << stage_random(stage, 8);
    int largest = 1 << stage_random(stage, stage_random(stage, 8) ? 5 : 16);

    block->levels = c266_arena_take(&stage->trial->scratch, sizeof *block->levels * (size_t)count);
    for (int i = 0; i < count; i++)
        block->levels[i] = (int16_t)(stage_random(stage, sparseness) ? 0 : stage_random(stage, 2 * largest) - largest);
    block->levels[stage_random(stage, count)] = 1;
    block->used_width = block->width;
    block->used_height = block->height;
    block->transform_skip =
        cu->intra.bdpcm[chroma] ||
        (c266_transform_skip_flag_present(&stage->sps, cu, block, chroma) && stage_random(stage, 2));
}

static void fill_tus(Stage *stage, C266Cu *cu)
{
    c266_give_tus(stage->trial, cu);
    for (int i = 0; i < cu->tu_count; i++) {
        C266Tu *tu = &cu->tus[i];

        for (int component = 0; component < 3; component++)
            tu->blocks[component].coded = tu->blocks[component].width && !stage_random(stage, 3);
        tu->blocks[0].coded |= tu->blocks[0].width && !c266_tu_y_coded_flag_present(&stage->sps, cu, i);
        if (c266_joint_cbcr_flag_present(&stage->sps, cu, tu) && stage_random(stage, 2))
            tu->joint_mode = !tu->blocks[2].coded ? 1 : tu->blocks[1].coded ? 2 : 3;
        for (int component = 0; component < (tu->joint_mode == 2 ? 2 : 3); component++) {
            if (tu->blocks[component].coded)
                fill_block(stage, cu, &tu->blocks[component], component > 0);
        }
    }
}

static void choose_bdpcm(Stage *stage, C266Cu *cu, bool chroma)
{
    if (!c266_bdpcm_allowed(&stage->sps, cu, chroma) || stage_random(stage, 4))
        return;
    cu->intra.bdpcm[chroma] = (uint8_t)(1 + stage_random(stage, 2));
    cu->intra.mode[chroma] =
        cu->intra.bdpcm[chroma] == C266_DIRECTION_VERTICAL ? C266_INTRA_VERTICAL : C266_INTRA_HORIZONTAL;
}

static void make_intra(Stage *stage, C266Cu *cu)
{
    cu->act = c266_act_allowed(&stage->sps, cu) && stage_random(stage, 2);
    if (cu->tree != C266_TREE_CHROMA) {
        cu->intra.mode[0] = (uint8_t)stage_random(stage, stage_random(stage, 2) ? 4 : C266_INTRA_LAST_ANGULAR + 1);
        choose_bdpcm(stage, cu, false);
        if (!cu->intra.bdpcm[0] && c266_isp_allowed(&stage->sps, cu))
            cu->intra.isp = (uint8_t)stage_random(stage, 3);
    }
    if (c266_cu_has_chroma(&stage->sps, cu)) {
        int choice = cu->act ? C266_CHROMA_FROM_LUMA : stage_random(stage, 8);

        c266_set_chroma_choice(stage->trial, cu, choice > 4 ? choice - 5 + C266_INTRA_LT_CCLM : choice);
        choose_bdpcm(stage, cu, true);
    }
    fill_tus(stage, cu);
}

static void fill_palette_maps(Stage *stage, const C266Cu *cu, C266Palette *palette)
{
    int count = cu->width * cu->height, symbols = palette->size + palette->has_escapes;
    int steadiness = 2 << stage_random(stage, 7);

    palette->transposed = symbols > 1 && stage_random(stage, 2);
    palette->indices = c266_arena_take(&stage->trial->scratch, (size_t)count);
    for (int i = 0; i < count; i++) {
        int back = i >= cu->width && stage_random(stage, 2) ? cu->width : 1;

        palette->indices[i] = i > 0 && stage_random(stage, steadiness) ? palette->indices[i - back]
                                                                       : (uint8_t)stage_random(stage, symbols);
    }
    for (int component = 0; component < 3; component++) {
        palette->escapes[component] = c266_arena_take(&stage->trial->scratch, sizeof(uint16_t) * (size_t)count);
        for (int i = 0; i < count; i++)
            palette->escapes[component][i] = (uint16_t)stage_random(stage, 200);
    }
}

static void make_palette(Stage *stage, C266Cu *cu)
{
    const C266PalettePredictor *predictor = stage->trial->state.palette_predictor;
    C266Palette *palette = cu->palette = c266_arena_take(&stage->trial->scratch, sizeof *palette);
    int size = stage_random(stage, stage_random(stage, 2) ? 3 : c266_max_palette_size(cu->tree) + 1);
    bool has_chroma = c266_cu_has_chroma(&stage->sps, cu);

    cu->pred_mode = C266_MODE_PALETTE;
    *palette = (C266Palette){.size = (uint8_t)size, .has_escapes = size == 0 || stage_random(stage, 2)};
    for (int i = 0; i < size && predictor->size > 0; i++)
        palette->reused |= (uint64_t)(stage_random(stage, 4) > 0) << stage_random(stage, predictor->size);
    c266_palette_take_reused(palette, predictor);
    for (int i = palette->reused_count; i < size; i++) {
        for (int component = 0; component < 3; component++)
            palette->entries[i][component] =
                (uint16_t)(component == 0 || has_chroma ? stage_random(stage, 1 << stage->sps.bit_depth)
                                                        : 1 << (stage->sps.bit_depth - 1));
    }
    fill_palette_maps(stage, cu, palette);
}

static C266Mv random_vector(Stage *stage)
{
    int step = 4 << 2 * stage_random(stage, 3), reach = 2 << stage_random(stage, 9);

    return (C266Mv){(stage_random(stage, reach) - reach / 2) * step, (stage_random(stage, reach) - reach / 2) * step};
}

/* A merge candidate, one that has moved along an axis, or any motion. */
static C266Motion random_motion(Stage *stage, C266Signaller *signaller)
{
    C266Motion motion = c266_signaller_merges(signaller)[stage_random(stage, C266_MAX_MERGE_CANDIDATES)];
    int kind = stage_random(stage, 4), lists = stage->slice.ref_count[1] ? 2 : 1;

    if (kind == 1 && !((motion.mv[0].x | motion.mv[0].y | motion.mv[1].x | motion.mv[1].y) & 3))
        motion.mv[motion.ref_idx[0] < 0].y -= 4 << stage_random(stage, 9);
    if (kind < 2)
        return motion;
    motion = c266_uni_motion(stage_random(stage, lists), stage_random(stage, STAGE_REFS), random_vector(stage));
    if (kind == 3 && lists == 2 && motion.ref_idx[1] < 0 && c266_bi_prediction_allowed(&signaller->blank)) {
        motion.ref_idx[1] = (int8_t)stage_random(stage, STAGE_REFS);
        motion.mv[1] = random_vector(stage);
    }
    return motion;
}

static void make_copy(Stage *stage, const C266Node *node, bool block_copy, C266Cu *cu)
{
    C266Signaller signaller;

    c266_signaller_init(&signaller, stage->trial, node);
    if (block_copy) {
        int distance = node->width + 2 * stage_random(stage, 2) * (node->width < C266_ENCODER_CTU);

        c266_signal_block_vector(&signaller, (C266Mv){-16 * distance, 0}, cu);
    } else {
        C266Motion motion = random_motion(stage, &signaller);

        c266_signal_motion(&signaller, &motion, cu);
    }
    if (stage_random(stage, 2))
        return;
    cu->skip = false;
    cu->act = c266_act_allowed(&stage->sps, cu) && stage_random(stage, 2);
    fill_tus(stage, cu);
}

/* Returns the estimate of its bits. */
static int64_t make_unit(Stage *stage, const C266Node *node)
{
    unsigned modes = c266_allowed_modes(&stage->slice, node);
    int mode = random_member(stage, node->x < C266_ENCODER_CTU ? modes & ~(unsigned)C266_ALLOW_IBC : modes);
    C266Cu cu;

    c266_trial_prepare(stage->trial, node, &cu);
    if (mode == C266_MODE_INTRA)
        make_intra(stage, &cu);
    else if (mode == C266_MODE_PALETTE)
        make_palette(stage, &cu);
    else
        make_copy(stage, node, mode == C266_MODE_IBC, &cu);

    C266Bits bits = c266_cu_bits(stage->trial, node, &cu);

    c266_reconstruct_cu(stage->trial->reconstructor, &cu);
    c266_trial_commit(stage->trial, &cu);
    return bits;
}

static int64_t make_tree(Stage *stage, const C266Node *node)
{
    unsigned allowed = c266_allowed_splits(&stage->slice, node);
    C266Split split =
        allowed & C266_ALLOW_NONE && !stage_random(stage, 5) ? C266_SPLIT_NONE : random_member(stage, allowed);
    int64_t bits = c266_split_bits(stage->trial->contexts, stage->trial->ctu, node, split);

    if (split == C266_SPLIT_NONE)
        return bits + make_unit(stage, node);

    C266ModeTypeCondition condition = c266_mode_type_condition(&stage->slice, node, split);
    C266ModeType mode_type = condition == C266_MODE_TYPE_KEPT                                  ? node->mode_type
                             : condition == C266_MODE_TYPE_SIGNALLED && stage_random(stage, 2) ? C266_MODE_TYPE_INTER
                                                                                               : C266_MODE_TYPE_INTRA;
    C266Node children[4], chroma = c266_node_in_tree(node, C266_TREE_CHROMA);
    int count = c266_split_node(&stage->slice, node, split, mode_type, children);

    c266_trial_split(stage->trial, node, split);
    for (int i = 0; i < count; i++)
        bits += make_tree(stage, &children[i]);
    return bits + (c266_starts_local_dual_tree(node, mode_type) ? make_unit(stage, &chroma) : 0);
}

static int64_t write_random_ctu(Stage *stage, int index)
{
    C266Node root = stage_begin_ctu(stage, index);

    c266_trial_set_qp(stage->trial, stage_random(stage, C266_MAX_QP + 1));

    int64_t bits = make_tree(stage, &root);
    c266_trial_write_ctu(stage->trial);
    return bits;
}

static void test_round_trip(void)
{
    for (int variant = 0; variant < 4 * 3 * 2; variant++) {
        C266ChromaFormat chroma = variant % 4;
        g_autoptr(Stage) stage = stage_new((StageSetup){.chroma = chroma,
                                                        .type = variant / 4 % 3,
                                                        .bit_depth = variant < 12 ? 8 : 10,
                                                        .qp = 30,
                                                        .rgb = chroma == C266_CHROMA_444});

        g_rand_set_seed(stage->rand, (guint32)variant);
        for (int round = 0; round < 4; round++) {
            stage->sh.sh_ts_residual_coding_disabled_flag = round == 3;
            c266_slice_coder_begin(&stage->coder, &stage->slice);
            for (int i = 0; i < stage_ctu_count(stage); i++)
                write_random_ctu(stage, i);
            stage_assert_decodes(stage);
        }
    }
}

static void test_rewind(void)
{
    g_autoptr(Stage) stage = stage_new((StageSetup){.chroma = C266_CHROMA_420, .bit_depth = 8, .qp = 30});

    for (int i = 0; i < stage_ctu_count(stage); i++) {
        C266SliceCoder mark = stage->coder;

        for (int later = i; later < stage_ctu_count(stage); later++)
            write_random_ctu(stage, later);
        c266_slice_coder_rewind(&stage->coder, &mark);
        g_assert_cmpint(c266_writer_bits(&stage->coder.writer), ==, c266_writer_bits(&mark.writer));
        write_random_ctu(stage, i);
    }
    stage_assert_decodes(stage);
}

/* Estimates do not adapt within a CTU, which costs most on random units. */
static void test_bit_counts(void)
{
    g_autoptr(Stage) stage = stage_new((StageSetup){.chroma = C266_CHROMA_444, .bit_depth = 8, .qp = 30});
    int64_t estimate = 0;

    for (int i = 0; i < stage_ctu_count(stage); i++)
        estimate += write_random_ctu(stage, i);

    int64_t bits = c266_writer_bits(&stage->coder.writer);
    g_assert_cmpfloat_with_epsilon((double)estimate / C266_ONE_BIT / (double)bits, 1.1, 0.15);
    c266_writer_end(&stage->coder.writer);
    g_assert_cmpint(8 * (int64_t)stage->coder.writer.output.size, >, bits);
    g_assert_cmpint(8 * (int64_t)stage->coder.writer.output.size, <=, bits + 16);
}

static void test_carry_through_ones(void)
{
    static const uint8_t expected[] = {0x12, 0x34, 0x56, 0x79, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 5, 255, 255, 255, 255};
    static const uint64_t words[] = {0x12345678, UINT32_MAX, UINT32_MAX, UINT64_C(0x100000005), UINT32_MAX, 7};
    uint8_t bytes[sizeof expected];
    C266CodedBytes output = {.bytes = bytes};

    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        c266_coded_bytes_put(&output, words[i]);
    g_assert_cmpmem(bytes, output.size, expected, sizeof expected);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/writer/round-trip", test_round_trip);
    g_test_add_func("/writer/rewind", test_rewind);
    g_test_add_func("/writer/bit-counts", test_bit_counts);
    g_test_add_func("/writer/carry-through-ones", test_carry_through_ones);
    return g_test_run();
}
