/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The forward transforms and the quantisers, against what the decoder's side makes of their levels. */
#include "stage.h"

#include "encoder/trial/signaller.h"
#include "encoder/trial/tu_coder.h"

static Stage *inter_stage(C266ChromaFormat chroma, int bit_depth, int qp, bool rgb)
{
    return stage_new((StageSetup){chroma, bit_depth, C266_SLICE_P, C266_EFFORT_SLOW, qp, rgb, false});
}

/* Adds one pattern of noise to the planes of the source, in these halves of its strength. */
static void add_noise(Stage *stage, int strength, const int halves[3])
{
    const C266Picture *source = &stage->current.source;

    for (int plane = 0; plane < source->plane_count; plane++) {
        g_rand_set_seed(stage->rand, 1);
        for (int i = 0; i < 64 * 48; i++) {
            uint8_t *at = c266_picture_at(source, plane, i % 64, i / 64);
            int noise = (stage_random(stage, 2 * strength + 1) - strength) * halves[plane] / 2;

            c266_store_sample(at, 0, source->sample_shift, c266_load_sample(at, 0, source->sample_shift) + noise);
        }
    }
}

/* Codes the top left block of the picture against the reference, and leaves its reconstruction. */
static C266Weighing code_block(Stage *stage, C266Node *node, int width, int height, unsigned options, C266Cu *cu)
{
    C266Motion still = c266_uni_motion(0, 0, (C266Mv){0, 0});
    C266Signaller signaller;

    *node = stage_begin_ctu(stage, 0);
    node->width = (uint8_t)width;
    node->height = (uint8_t)height;
    c266_signaller_init(&signaller, stage->trial, node);
    c266_signal_motion(&signaller, &still, cu);
    c266_reconstruct_prediction(stage->trial->reconstructor, cu);

    C266Predicted predicted = c266_predicted_in_place(stage->trial, cu);
    C266Weighing weighing = c266_code_predicted(stage->trial, node, cu, &predicted, options);

    c266_reconstruct_residual(stage->trial->reconstructor, cu);
    return weighing;
}

/* The error that is worked out from the coefficients must be that of the reconstruction. */
static void test_estimates(void)
{
    for (int variant = 0; variant < 4; variant++) {
        int bit_depth = variant & 1 ? 10 : 8;
        g_autoptr(Stage) stage = inter_stage(C266_CHROMA_420, bit_depth, 27, false);

        add_noise(stage, 24 << (bit_depth - 8), (int[]){2, 2, 2});
        for (int shape = 1; shape < 16; shape++) {
            unsigned options = variant & 2 ? C266_TRY_TRANSFORM_SKIP : C266_TRY_TRANSFORM;
            C266Node node;
            C266Cu cu;
            C266Weighing weighing = code_block(stage, &node, 4 << shape % 4, 4 << shape / 4, options, &cu);
            C266Cost rate = c266_bits_cost(stage->trial, c266_cu_bits(stage->trial, &node, &cu));

            g_assert_true(weighing.has_residual);
            g_assert_cmpfloat_with_epsilon((double)weighing.error / (double)c266_distortion(stage->trial, &node), 1,
                                           0.1);
            g_assert_cmpfloat_with_epsilon((double)(weighing.cost - weighing.error) / (double)rate, 1, 0.1);
        }
    }
}

static C266Cost true_cost(Stage *stage, unsigned options, C266Cu *cu)
{
    C266Node node;

    code_block(stage, &node, 32, 32, options, cu);
    return c266_distortion(stage->trial, &node) + c266_bits_cost(stage->trial, c266_cu_bits(stage->trial, &node, cu));
}

static void test_rate_awareness_pays(void)
{
    for (unsigned options = C266_TRY_TRANSFORM; options <= C266_TRY_TRANSFORM_SKIP; options++) {
        g_autoptr(Stage) stage = inter_stage(C266_CHROMA_400, 8, 27, false);
        C266Cu cu;

        add_noise(stage, 20, (int[]){2, 0, 0});

        C266Cost aware = true_cost(stage, options, &cu);
        stage->plan.tools &= ~(unsigned)C266_USE_RATE_AWARE_QUANTISATION;
        g_assert_cmpint(aware, <, true_cost(stage, options, &cu));
    }
}

static void test_joint_modes(void)
{
    static const int halves[4][3] = {{0}, {0, 2, -1}, {0, 2, -2}, {0, -1, 2}};

    for (int mode = 1; mode <= 3; mode++) {
        g_autoptr(Stage) stage = inter_stage(C266_CHROMA_444, 8, 12, false);
        C266Node node = stage_begin_ctu(stage, 0);
        C266Cu cu;

        add_noise(stage, 20, halves[mode]);
        node.width = node.height = 16;
        c266_trial_prepare(stage->trial, &node, &cu);
        c266_give_tus(stage->trial, &cu);

        C266Predicted predicted = c266_predicted_in_place(stage->trial, &cu);
        C266PlaneRange chroma = {1, 3};
        C266ResidualOutcome outcome = c266_code_tu(stage->trial, &cu, cu.tus, chroma, &predicted,
                                                   C266_TRY_TRANSFORM | C266_TRY_JOINT_CHROMA, C266_COST_NEVER);

        c266_add_tu(stage->trial, &cu, cu.tus, chroma);
        g_assert_cmpint(cu.tus->joint_mode, ==, mode);
        g_assert_cmpint(c266_distortion(stage->trial, &node) * 20, <, outcome.uncoded_error);
    }
}

static void test_colour_transform_pays_for_grey(void)
{
    g_autoptr(Stage) stage = inter_stage(C266_CHROMA_444, 8, 22, true);
    C266Cu cu;

    add_noise(stage, 16, (int[]){2, 2, 2});

    C266Cost plain = true_cost(stage, C266_TRY_TRANSFORM, &cu);
    g_assert_cmpint(2 * true_cost(stage, C266_TRY_TRANSFORM | C266_TRY_ACT | C266_TRY_WITHOUT_ACT, &cu), <, plain);
    g_assert_true(cu.act && cu.tus->blocks[0].coded && !cu.tus->blocks[1].coded && !cu.tus->blocks[2].coded);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/residual/estimates", test_estimates);
    g_test_add_func("/residual/rate-awareness-pays", test_rate_awareness_pays);
    g_test_add_func("/residual/joint-modes", test_joint_modes);
    g_test_add_func("/residual/colour-transform-pays-for-grey", test_colour_transform_pays_for_grey);
    return g_test_run();
}
