/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The searches and the contest, on whole pictures. */
#include "stage.h"

#include "encoder/photo/photographic.h"
#include "encoder/trial/contest.h"
#include "encoder/trial/intra.h"

static void code_picture(Stage *stage)
{
    for (int i = 0; i < stage_ctu_count(stage); i++) {
        C266Node root = stage_begin_ctu(stage, i);

        c266_search_photographic(stage->trial, &root, (C266InterQuery){0});
        c266_trial_write_ctu(stage->trial);
    }
    stage_assert_decodes(stage);
}

static double mean_squared_error(const Stage *stage)
{
    const C266Picture *source = &stage->current.source, *picture = &stage->current.frame.picture;
    int64_t sum = 0, count = 0;

    for (int plane = 0; plane < source->plane_count; plane++) {
        for (int y = 0; y < source->planes[plane].height; y++) {
            for (int x = 0; x < source->planes[plane].width; x++, count++) {
                int error = c266_load_sample(c266_picture_at(source, plane, x, y), 0, source->sample_shift) -
                            c266_load_sample(c266_picture_at(picture, plane, x, y), 0, source->sample_shift);

                sum += error * error;
            }
        }
    }
    return (double)sum / (double)count / (1 << 2 * (source->format.bit_depth - 8));
}

static void test_every_setup_decodes(void)
{
    for (int variant = 0; variant < 5 * 3 * 3; variant++) {
        StageSetup setup = {.chroma = MIN(variant % 5, C266_CHROMA_444),
                            .rgb = variant % 5 == 4,
                            .type = variant / 5 % 3,
                            .effort = variant / 15,
                            .bit_depth = variant % 2 ? 10 : 8,
                            .lossless = variant % 4 == 3,
                            .qp = 22};
        g_autoptr(Stage) stage = stage_new(setup);

        stage_paint(&stage->current.source, 13, -22);
        code_picture(stage);
        g_assert_cmpfloat(mean_squared_error(stage), <=, setup.lossless ? 0 : 6);
    }
}

static void test_finds_sub_sample_motion(void)
{
    for (C266Effort effort = C266_EFFORT_ULTRAFAST; effort <= C266_EFFORT_SLOW; effort++) {
        g_autoptr(Stage) stage = stage_new((StageSetup){C266_CHROMA_420, 8, C266_SLICE_P, effort, 22, false, false});

        stage_paint(&stage->current.source, 13, 22);
        code_picture(stage);

        const C266Cu *cu = c266_cu_at(&stage->map, false, 32, 32);
        g_assert_cmpint(cu->pred_mode, ==, C266_MODE_INTER);
        g_assert_true(c266_mv_equal(cu->inter.motion.mv[0], (C266Mv){4 * 13, 4 * 22}));
        g_assert_cmpint(cu->tu_count, ==, 0);
    }
}

static void test_keeps_within_reach(void)
{
    g_autoptr(Stage) stage =
        stage_new((StageSetup){C266_CHROMA_420, 8, C266_SLICE_B, C266_EFFORT_SLOW, 27, false, false});
    int inter_units = 0;

    memcpy(stage->ctu_plan.reach, (int[]){60, 0, 0}, STAGE_REFS * sizeof(int));
    stage_paint(&stage->current.source, 5, 30);
    code_picture(stage);
    for (int i = 0; i < stage_ctu_count(stage); i++) {
        for (const C266Cu *cu = stage->map.ctus[i].first_cu; cu; cu = cu->next) {
            for (int list = 0; list < 2 && cu->pred_mode == C266_MODE_INTER; list++) {
                int ref_idx = cu->inter.motion.ref_idx[list], down = cu->inter.motion.mv[list].y;

                g_assert_cmpint(ref_idx, <=, 0);
                g_assert_true(ref_idx < 0 || cu->y + cu->height + (down >> 4) + (down % 16 ? 4 : 0) <= 60);
            }
            inter_units += cu->pred_mode == C266_MODE_INTER;
        }
    }
    g_assert_cmpint(inter_units, >, 0);
}

static void code_intra(Stage *stage, const C266Node *node, C266IntraFlavour flavour)
{
    C266Cu cu;

    c266_search_intra(stage->trial, node, flavour, C266_COST_NEVER, &cu);
    c266_trial_commit(stage->trial, &cu);
}

/* Whichever way wins, the lists, the map, the history and the samples must all be its own. */
static void test_contest(void)
{
    g_autoptr(Stage) stage =
        stage_new((StageSetup){C266_CHROMA_444, 8, C266_SLICE_P, C266_EFFORT_FAST, 27, false, false});

    stage_paint(&stage->current.source, -9, 3);
    for (int i = 0; i < stage_ctu_count(stage); i++) {
        C266Node root = stage_begin_ctu(stage, i);
        int ways = c266_allowed_splits(&stage->slice, &root) & C266_ALLOW_NONE ? 3 : 1, winner = (i + 1) % 2 % ways;
        C266Contest contest;

        c266_contest_begin(&contest, stage->trial, &root);
        for (int way = 0; way < ways; way++) {
            c266_contest_next(&contest);
            if (way == 0)
                c266_search_photographic(stage->trial, &root, (C266InterQuery){0});
            else
                code_intra(stage, &root, way == 1 ? C266_INTRA_GRAPHIC : C266_INTRA_PHOTOGRAPHIC);
            g_assert_true(c266_contest_offer(&contest, way == winner ? 10 : 20) == (way <= winner));
        }
        g_assert_cmpint(c266_contest_end(&contest), ==, 10);
        g_assert_cmpint(stage->trial->cus[0]->pred_mode, ==, winner ? C266_MODE_INTRA : C266_MODE_INTER);
        c266_trial_write_ctu(stage->trial);
    }
    stage_assert_decodes(stage);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/search/every-setup-decodes", test_every_setup_decodes);
    g_test_add_func("/search/finds-sub-sample-motion", test_finds_sub_sample_motion);
    g_test_add_func("/search/keeps-within-reach", test_keeps_within_reach);
    g_test_add_func("/search/contest", test_contest);
    return g_test_run();
}
