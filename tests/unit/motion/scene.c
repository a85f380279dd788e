/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scene.h"

#include "twins.h"

#define LOG2_CTU_SIZE 7

static void add_references(Scene *scene, const C266PictureFormat *format)
{
    static const int pocs[3] = {4, 0, 12}, lists[2][2] = {{0, 1}, {2, 0}};
    g_autoptr(GRand) rand = g_rand_new_with_seed(266);

    for (int i = 0; i < 3; i++) {
        const C266Picture *picture = &scene->references[i].picture;

        g_assert_true(c266_frame_init(&scene->references[i], format, true, NULL));
        scene->references[i].poc = pocs[i];
        for (int plane = 0; plane < picture->plane_count; plane++) {
            for (int y = 0; y < picture->planes[plane].height; y++)
                twins_fill_samples(rand, c266_picture_at(picture, plane, 0, y), picture->planes[plane].width,
                                   format->bit_depth);
        }
    }
    for (int list = 0; list < 2; list++) {
        scene->slice.ref_count[list] = 2;
        for (int i = 0; i < 2; i++)
            scene->slice.refs[list][i] = (C266Reference){
                .frame = &scene->references[lists[list][i]], .poc = pocs[lists[list][i]], .scale = {1 << 14, 1 << 14}};
    }
}

static void enable_tools(C266Sps *sps)
{
    sps->max_num_merge_cand = sps->max_num_ibc_merge_cand = C266_MAX_MERGE_CANDIDATES;
    sps->log2_parallel_merge_level = 2;
    sps->sps_affine_enabled_flag = sps->sps_6param_affine_enabled_flag = sps->sps_affine_prof_enabled_flag = true;
    sps->sps_sbtmvp_enabled_flag = sps->sps_dmvr_enabled_flag = sps->sps_bdof_enabled_flag = true;
    sps->sps_ibc_enabled_flag = true;
}

Scene *scene_new(C266ChromaFormat chroma, int bit_depth)
{
    C266PictureFormat format = {SCENE_WIDTH, SCENE_HEIGHT, chroma, bit_depth, LOG2_CTU_SIZE};
    Scene *scene = g_new0(Scene, 1);

    g_assert_true(c266_frame_init(&scene->frame, &format, true, NULL));
    g_assert_true(c266_block_map_init(&scene->map, &format, NULL));
    scene->frame.poc = 8;
    scene->sh.motion_area = (C266Rect){0, 0, SCENE_WIDTH, SCENE_HEIGHT};
    scene->slice = (C266Slice){.sps = &scene->sps,
                               .pps = &scene->pps,
                               .ph = &scene->ph,
                               .sh = &scene->sh,
                               .frame = &scene->frame,
                               .map = &scene->map};
    enable_tools(&scene->sps);
    add_references(scene, &format);
    scene_clear(scene);
    return scene;
}

void scene_free(Scene *scene)
{
    for (int i = 0; i < 3; i++)
        c266_frame_clear(&scene->references[i]);
    c266_frame_clear(&scene->frame);
    c266_block_map_clear(&scene->map);
    g_free(scene);
}

void scene_clear(Scene *scene)
{
    for (int row = 0; row < scene->map.ctu_rows; row++) {
        for (int column = 0; column < scene->map.ctu_columns; column++) {
            int above = C266_CTU_ABOVE | (column ? C266_CTU_ABOVE_LEFT : C266_CTU_ABOVE_RIGHT);

            *c266_ctu_at(&scene->map, column, row) =
                (C266Ctu){.slice = &scene->slice,
                          .column = (uint16_t)column,
                          .row = (uint16_t)row,
                          .neighbours = (uint16_t)((column ? C266_CTU_LEFT : 0) | (row ? above : 0))};
            c266_block_map_erase(&scene->map, c266_picture_ctu_area(&scene->frame.picture, column, row));
        }
    }
    c266_history_reset(&scene->history);
    scene->cu_count = 0;
}

C266Cu *scene_add(Scene *scene, C266Rect area, C266Motion motion)
{
    g_assert_cmpuint(scene->cu_count, <, G_N_ELEMENTS(scene->cus));

    C266Cu *cu = &scene->cus[scene->cu_count++];
    *cu = (C266Cu){
        .ctu = c266_ctu_at(&scene->map, area.x >> LOG2_CTU_SIZE, area.y >> LOG2_CTU_SIZE),
        .x = (uint16_t)area.x,
        .y = (uint16_t)area.y,
        .width = (uint8_t)area.width,
        .height = (uint8_t)area.height,
        .order = (uint16_t)scene->cu_count,
        .pred_mode = C266_MODE_INTER,
        .inter.motion = motion,
    };
    c266_block_map_enter(&scene->map, cu);
    return cu;
}

void scene_derive(Scene *scene, C266Cu *cu)
{
    C266Ctu *ctu = c266_ctu_at(&scene->map, cu->ctu->column, cu->ctu->row);

    ctu->first_cu = cu;
    scene->needs = (C266ReferenceRows){0};
    c266_derive_ctu_motion(ctu, &scene->history, &scene->needs);
}
