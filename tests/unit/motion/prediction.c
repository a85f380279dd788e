/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Inter prediction against the standard's formulas, written out sample by sample. */
#include "coding/inter/predictor.h"
#include "dsp/inter/tables.h"
#include "scene.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(C266InterPredictor, c266_inter_predictor_free)

static int pick(GRand *rand, int low, int high)
{
    return g_rand_int_range(rand, low, high + 1);
}

/* Often whole, often beyond an edge, sometimes as long as can be. */
static int pick_component(GRand *rand)
{
    static const int limits[] = {40, 600, 5000, (1 << 17) - 1};
    int limit = limits[pick(rand, 0, 3)];

    return pick(rand, -limit, limit) & (pick(rand, 0, 2) ? ~0 : ~31);
}

static C266Mv pick_vector(GRand *rand)
{
    int x = pick_component(rand);

    return (C266Mv){x, pick_component(rand)};
}

static C266Motion pick_motion(GRand *rand, int lists)
{
    C266Motion motion = {.ref_idx = {-1, -1}};

    for (int list = 0; list < 2; list++) {
        if (lists >> list & 1) {
            motion.ref_idx[list] = (int8_t)(pick(rand, 0, 3) == 0);
            motion.mv[list] = pick_vector(rand);
        }
    }
    motion.bcw_idx = (uint8_t)(lists == 3 && pick(rand, 0, 2) == 0 ? pick(rand, 1, 4) : 0);
    return motion;
}

static C266Rect pick_area(GRand *rand, C266Rect bounds, int least_log2, int most_log2)
{
    C266Rect area;

    area.width = 1 << pick(rand, least_log2, most_log2);
    area.height = 1 << pick(rand, least_log2, most_log2);
    area.x = bounds.x + area.width * pick(rand, 0, bounds.width / area.width - 1);
    area.y = bounds.y + area.height * pick(rand, 0, bounds.height / area.height - 1);
    return area;
}

static int sample_at(const C266Picture *picture, int plane, int x, int y)
{
    return c266_load_sample(c266_picture_at(picture, plane, x, y), 0, picture->sample_shift);
}

static int reference_sample(const Scene *scene, const C266Picture *picture, int plane, int x, int y)
{
    const C266Plane *layout = &picture->planes[plane];
    C266Rect bounds = scene->sh.motion_area;

    if (scene->pps.pps_ref_wraparound_enabled_flag && (x < 0 || x >= layout->width))
        x += (x < 0 ? 1 : -1) * (scene->pps.wraparound_offset >> layout->shift_x);
    return sample_at(picture, plane,
                     c266_clip(x, bounds.x >> layout->shift_x, ((bounds.x + bounds.width) >> layout->shift_x) - 1),
                     c266_clip(y, bounds.y >> layout->shift_y, ((bounds.y + bounds.height) >> layout->shift_y) - 1));
}

/* predSamplesLX, in 14 bits. */
static int interpolated(const Scene *scene, const C266Motion *motion, int list, int plane, int x, int y)
{
    const C266Picture *picture = &scene->slice.refs[list][motion->ref_idx[list]].frame->picture;
    int bits = plane ? 5 : 4, taps = plane ? 4 : 8, sum = 0;
    int mv_x = motion->mv[list].x * (plane ? 2 - picture->planes[plane].shift_x : 1);
    int mv_y = motion->mv[list].y * (plane ? 2 - picture->planes[plane].shift_y : 1);
    const int16_t *across = plane ? c266_chroma_filters[0][mv_x & 31] : c266_luma_filters[0][mv_x & 15];
    const int16_t *down = plane ? c266_chroma_filters[0][mv_y & 31] : c266_luma_filters[0][mv_y & 15];

    for (int j = 0; j < taps; j++) {
        int row = 0;

        for (int i = 0; i < taps && down[j]; i++)
            row += across[i] * reference_sample(scene, picture, plane, x + (mv_x >> bits) + i + 1 - taps / 2,
                                                y + (mv_y >> bits) + j + 1 - taps / 2);
        sum += down[j] * (row >> (picture->format.bit_depth - 8));
    }
    return sum >> 6;
}

static int expected_sample(const Scene *scene, const C266Motion *motion, int plane, int x, int y)
{
    static const int second_weights[5] = {4, 5, 3, 10, -2};
    int bit_depth = scene->frame.picture.format.bit_depth, sum = 0, offset = 0, bi = c266_motion_is_bi(motion);
    bool from_table = scene->sh.weighted && !motion->bcw_idx;
    int shift = 14 - bit_depth + (from_table ? scene->sh.weights.log2_denominator[plane > 0] : 2);

    for (int list = 0; list < 2; list++) {
        if (motion->ref_idx[list] < 0)
            continue;

        const C266Weight *entry = &scene->sh.weights.entries[list][motion->ref_idx[list]];
        int share = list ? second_weights[motion->bcw_idx] : 8 - second_weights[motion->bcw_idx];

        sum += interpolated(scene, motion, list, plane, x, y) * (from_table ? entry->weight[plane] : share);
        offset += from_table ? entry->offset[plane] * (1 << (bit_depth - 8)) : 0;
    }
    return c266_clip_sample(bi ? (sum + (offset + 1) * (1 << shift)) >> (shift + 1)
                               : ((sum + (1 << (shift - 1))) >> shift) + offset,
                            bit_depth);
}

static void assert_prediction(const Scene *scene, C266Rect area, const C266Motion *motion)
{
    const C266Picture *picture = &scene->frame.picture;

    for (int plane = 0; plane < picture->plane_count; plane++) {
        int shift_x = picture->planes[plane].shift_x, shift_y = picture->planes[plane].shift_y;

        for (int y = area.y >> shift_y; y < (area.y + area.height) >> shift_y; y++) {
            for (int x = area.x >> shift_x; x < (area.x + area.width) >> shift_x; x++)
                g_assert_cmpint(sample_at(picture, plane, x, y), ==, expected_sample(scene, motion, plane, x, y));
        }
    }
}

static void pick_weights(GRand *rand, C266WeightTable *table)
{
    for (int i = 0; i < 4; i++) {
        C266Weight *entry = &table->entries[i / 2][i % 2];

        table->log2_denominator[i % 2] = pick(rand, 0, 7);
        entry->luma_weight_flag = entry->chroma_weight_flag = true;
        for (int plane = 0; plane < 3; plane++) {
            entry->weight[plane] = (int16_t)pick(rand, -20, 140);
            entry->offset[plane] = (int16_t)pick(rand, -128, 127);
        }
    }
}

/* Wraparound, a subpicture or neither, with or without weights. */
static void pick_settings(GRand *rand, Scene *scene)
{
    int edges = pick(rand, 0, 2);

    scene->pps.pps_ref_wraparound_enabled_flag = edges == 1;
    scene->pps.wraparound_offset = SCENE_WIDTH - 16;
    scene->sh.motion_area = edges == 2 ? (C266Rect){128, 128, 128, 128} : (C266Rect){0, 0, SCENE_WIDTH, SCENE_HEIGHT};
    for (int i = 0; i < 3; i++)
        scene->references[i].subpicture_count = edges == 2 ? 4 : 1;
    scene->sh.weighted = pick(rand, 0, 3) == 0;
    pick_weights(rand, &scene->sh.weights);
}

static void predict_into_frame(C266InterPredictor *predictor, const Scene *scene, C266Rect area,
                               const C266Motion *motion)
{
    const C266Picture *picture = &scene->frame.picture;
    C266InterTarget target = {0};

    for (int i = 0; i < picture->plane_count; i++) {
        target.data[i] =
            c266_picture_at(picture, i, area.x >> picture->planes[i].shift_x, area.y >> picture->planes[i].shift_y);
        target.stride[i] = picture->planes[i].stride;
    }
    c266_inter_predict_block(predictor, &scene->slice, area, motion, picture->plane_count, &target);
}

static void test_formulas(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);

    for (int format = 0; format < 12; format++) {
        g_autoptr(Scene) scene = scene_new(format % 4, 8 + format / 4);
        g_autoptr(C266InterPredictor) plain = c266_inter_predictor_new(C266_CPU_PLAIN);
        g_autoptr(C266InterPredictor) best = c266_inter_predictor_new(c266_cpu_detect());

        scene->sps.sps_bdof_enabled_flag = false;
        for (int round = 0; round < 80; round++) {
            pick_settings(rand, scene);

            C266Rect area = pick_area(rand, scene->sh.motion_area, 2, 5);
            C266Motion motion = pick_motion(rand, pick(rand, 1, 3));

            scene_clear(scene);
            if (round & 1)
                c266_inter_predict_cu(round & 2 ? plain : best, scene_add(scene, area, motion));
            else
                predict_into_frame(round & 2 ? plain : best, scene, area, &motion);
            assert_prediction(scene, area, &motion);
        }
    }
}

static void test_dmvr_finds_shift(void)
{
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_400, 10);
    g_autoptr(C266InterPredictor) predictor = c266_inter_predictor_new(c266_cpu_detect());
    const C266Picture *before = &scene->references[0].picture, *after = &scene->references[2].picture;
    C266Cu *cu = scene_add(scene, (C266Rect){64, 64, 32, 32}, (C266Motion){0});

    /* The content moves by (-4, 2) between the references, while the merge candidate says that it is still. */
    c266_copy_rows(c266_picture_at(after, 0, 32, 32), after->planes[0].stride, c266_picture_at(before, 0, 36, 30),
                   before->planes[0].stride, 2 * 96, 96);
    cu->inter.merge_type = C266_MERGE_REGULAR;
    scene_derive(scene, cu);
    c266_inter_predict_cu(predictor, cu);
    for (int i = 0; i < 32 * 32; i++)
        g_assert_cmpint(sample_at(&scene->frame.picture, 0, 64 + i % 32, 64 + i / 32), ==,
                        sample_at(before, 0, 66 + i % 32, 63 + i / 32));
    assert_mv(cu->inter.motion.mv[0], 0, 0);
}

static void test_unmoved_source(void)
{
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_444, 8);
    const C266Rect area = {0, 0, 128, 128};

    g_assert_true(c266_inter_unmoved_source(scene_add(scene, area, forward(1, 0, 0))) == &scene->references[1].picture);
    g_assert_true(c266_inter_unmoved_source(scene_add(scene, area, (C266Motion){.ref_idx = {0, 1}})) ==
                  &scene->references[0].picture);
    g_assert_null(c266_inter_unmoved_source(scene_add(scene, area, (C266Motion){.ref_idx = {0, 0}})));
    g_assert_null(c266_inter_unmoved_source(scene_add(scene, area, forward(0, 0, 16))));
    scene->sh.weighted = scene->sh.weights.entries[0][0].chroma_weight_flag = true;
    g_assert_null(c266_inter_unmoved_source(scene_add(scene, area, forward(0, 0, 0))));
}

static void pick_differences(GRand *rand, C266InterInfo *inter)
{
    int spread = 1 << 2 * pick(rand, 0, 8);

    inter->motion = pick_motion(rand, pick(rand, 1, 3));
    inter->affine_points = (uint8_t)(pick(rand, 0, 3) ? pick(rand, 2, 3) : 0);
    for (int list = 0; list < 2; list++) {
        inter->mvd[list][0] = inter->motion.mv[list];
        for (int i = 1; i < 3; i++) {
            inter->mvd[list][i].x = pick(rand, -spread, spread);
            inter->mvd[list][i].y = pick(rand, -spread, spread);
        }
    }
}

/* A unit of any kind, after neighbours that give its merge lists any motion. */
static C266Cu *pick_unit(GRand *rand, Scene *scene)
{
    C266MergeType type = pick(rand, C266_MERGE_NONE, C266_MERGE_GPM);
    C266Rect area = pick_area(rand, scene->sh.motion_area, 3, type == C266_MERGE_GPM ? 6 : 7);

    scene_clear(scene);
    if (area.x > 0)
        scene_add(scene, (C266Rect){area.x - 8, area.y, 8, area.height}, pick_motion(rand, pick(rand, 1, 3)));
    if (area.y > 0)
        scene_add(scene, (C266Rect){area.x, area.y - 8, area.width, 8}, pick_motion(rand, 3));

    C266Cu *cu = scene_add(scene, area, (C266Motion){0});
    cu->inter.merge_type = (uint8_t)type;
    cu->inter.merge_idx[0] = (uint8_t)pick(rand, 0, 1);
    cu->inter.gpm_partition_idx = (uint8_t)pick(rand, 0, 63);
    if (type == C266_MERGE_NONE)
        pick_differences(rand, &cu->inter);
    return cu;
}

/* Inverts the rows that derivation did not ask for; a second call restores them. */
static void invert_unasked_rows(const Scene *scene)
{
    const int asked[3] = {MAX(scene->needs.rows[0][0], scene->needs.rows[1][1]), scene->needs.rows[0][1],
                          scene->needs.rows[1][0]};

    for (int i = 0; i < 3; i++) {
        const C266Picture *picture = &scene->references[i].picture;

        for (int plane = 0; plane < picture->plane_count; plane++) {
            const C266Plane *layout = &picture->planes[plane];
            ptrdiff_t count = layout->height * layout->stride >> picture->sample_shift;

            for (ptrdiff_t at = (asked[i] >> layout->shift_y) * layout->stride >> picture->sample_shift; at < count;
                 at++)
                c266_store_sample(layout->data, at, picture->sample_shift,
                                  c266_load_sample(layout->data, at, picture->sample_shift) ^ 0xff);
        }
    }
}

static char *digest_of_prediction(C266InterPredictor *predictor, const C266Cu *cu)
{
    const C266Picture *picture = &cu->ctu->slice->frame->picture;
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);

    c266_inter_predict_cu(predictor, cu);
    for (int plane = 0; plane < picture->plane_count; plane++) {
        int shift_x = picture->planes[plane].shift_x, shift_y = picture->planes[plane].shift_y;

        for (int y = cu->y >> shift_y; y < (cu->y + cu->height) >> shift_y; y++)
            g_checksum_update(checksum, c266_picture_at(picture, plane, cu->x >> shift_x, y),
                              cu->width >> shift_x << picture->sample_shift);
    }
    return g_strdup(g_checksum_get_string(checksum));
}

/* Every tool gives the same on both paths, and depends on no row beyond those that derivation reports. */
static void test_any_unit(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(2);
    g_autoptr(C266InterPredictor) plain = c266_inter_predictor_new(C266_CPU_PLAIN);
    g_autoptr(C266InterPredictor) best = c266_inter_predictor_new(c266_cpu_detect());

    for (int format = 0; format < 4; format++) {
        g_autoptr(Scene) scene = scene_new(C266_CHROMA_420 + format % 3, format & 1 ? 8 : 10);
        C266Reference *resampled = &scene->slice.refs[0][1];

        scene->ph.ph_temporal_mvp_enabled_flag = true;
        for (int round = 0; round < (g_test_thorough() ? 5000 : 150); round++) {
            pick_settings(rand, scene);
            resampled->scaled = pick(rand, 0, 1);
            for (int axis = 0; axis < 2; axis++)
                resampled->scale[axis] = pick(rand, 1 << 11, 1 << 15);

            C266Cu *cu = pick_unit(rand, scene);
            scene_derive(scene, cu);

            g_autofree char *expected = digest_of_prediction(plain, cu);
            invert_unasked_rows(scene);

            g_autofree char *actual = digest_of_prediction(best, cu);
            invert_unasked_rows(scene);
            g_assert_cmpstr(actual, ==, expected);
            /* This round's motion is the next one's collocated motion. */
            memcpy(scene->references[2].motion, scene->frame.motion,
                   sizeof(C266StoredMotion[SCENE_WIDTH / 8 * SCENE_HEIGHT / 8]));
        }
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/inter/formulas", test_formulas);
    g_test_add_func("/inter/dmvr-finds-shift", test_dmvr_finds_shift);
    g_test_add_func("/inter/unmoved-source", test_unmoved_source);
    g_test_add_func("/inter/any-unit", test_any_unit);
    return g_test_run();
}
