/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scene.h"

#include "coding/intra/block.h"
#include "twins.h"

static void link_ctus(Scene *scene)
{
    for (int row = 0; row < scene->map.ctu_rows; row++) {
        for (int column = 0; column < scene->map.ctu_columns; column++) {
            C266Ctu *ctu = c266_ctu_at(&scene->map, column, row);

            *ctu = (C266Ctu){.slice = &scene->slice, .column = (uint16_t)column, .row = (uint16_t)row};
            ctu->neighbours = (column ? C266_CTU_LEFT : 0) | (row ? C266_CTU_ABOVE : 0) |
                              (row && column ? C266_CTU_ABOVE_LEFT : 0) |
                              (row && column + 1 < scene->map.ctu_columns ? C266_CTU_ABOVE_RIGHT : 0);
            c266_block_map_erase(&scene->map, c266_picture_ctu_area(&scene->frame.picture, column, row));
        }
    }
}

Scene *scene_new(C266ChromaFormat chroma, int bit_depth)
{
    C266PictureFormat format = {SCENE_WIDTH, SCENE_HEIGHT, chroma, bit_depth, 6};
    g_autoptr(GRand) rand = g_rand_new_with_seed(266);
    Scene *scene = g_new0(Scene, 1);

    g_assert_true(c266_frame_init(&scene->frame, &format, false, NULL));
    g_assert_true(c266_block_map_init(&scene->map, &format, NULL));
    scene->sps.bit_depth = bit_depth;
    scene->sps.qp_bd_offset = 6 * (bit_depth - 8);
    scene->sps.min_qp_prime_ts = 4;
    for (int table = 0; table < 3; table++)
        for (int i = 0; i < C266_MAX_QP_TABLE_POINTS; i++)
            scene->sps.chroma_qp_tables[table][i] = (int8_t)(i - C266_MAX_QP_BD_OFFSET);
    scene->slice = (C266Slice){.sps = &scene->sps,
                               .pps = &scene->pps,
                               .ph = &scene->ph,
                               .sh = &scene->sh,
                               .frame = &scene->frame,
                               .map = &scene->map};
    scene->reconstructor = c266_reconstructor_new(bit_depth, c266_cpu_detect());
    link_ctus(scene);
    for (int c = 0; c < scene->frame.picture.plane_count; c++)
        for (int y = 0; y < scene->frame.picture.planes[c].height; y++)
            twins_fill_samples(rand, c266_picture_at(&scene->frame.picture, c, 0, y),
                               scene->frame.picture.planes[c].width, bit_depth);
    return scene;
}

void scene_free(Scene *scene)
{
    c266_reconstructor_free(scene->reconstructor);
    c266_block_map_clear(&scene->map);
    c266_frame_clear(&scene->frame);
    g_free(scene);
}

C266Cu *scene_add(Scene *scene, C266Rect area)
{
    g_assert_cmpuint(scene->cu_count, <, G_N_ELEMENTS(scene->cus));

    C266Cu *cu = &scene->cus[scene->cu_count++];
    *cu = (C266Cu){
        .ctu = c266_ctu_at(&scene->map, area.x / 64, area.y / 64),
        .x = (uint16_t)area.x,
        .y = (uint16_t)area.y,
        .width = (uint8_t)area.width,
        .height = (uint8_t)area.height,
        .order = (uint16_t)scene->cu_count,
    };
    c266_block_map_enter(&scene->map, cu);
    return cu;
}

void scene_attach(const Scene *scene, C266Cu *cu, C266Tu *tu)
{
    *tu = (C266Tu){0};
    for (int c = 0; c < scene->frame.picture.plane_count; c++) {
        C266Rect area = c266_component_area(cu, c);

        tu->blocks[c] = (C266TransformBlock){
            .x = (uint16_t)area.x, .y = (uint16_t)area.y, .width = (uint8_t)area.width, .height = (uint8_t)area.height};
    }
    cu->tus = tu;
    cu->tu_count = 1;
}

int scene_sample(const Scene *scene, int component, int x, int y)
{
    return c266_load_sample(c266_picture_at(&scene->frame.picture, component, x, y), 0,
                            scene->frame.picture.sample_shift);
}

void scene_fill(Scene *scene, int component, C266Rect area, int value)
{
    const C266Picture *picture = &scene->frame.picture;

    for (int y = 0; y < area.height; y++)
        for (int x = 0; x < area.width; x++)
            c266_store_sample(c266_picture_at(picture, component, area.x, area.y + y), x, picture->sample_shift, value);
}
