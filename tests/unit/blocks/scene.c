/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scene.h"

Scene *scene_new(int width, int height, C266ChromaFormat chroma)
{
    Scene *scene = g_new0(Scene, 1);

    scene->sps.sps_chroma_format_idc = chroma;
    scene->sps.sps_log2_ctu_size_minus5 = 2;
    scene->sps.sps_pic_width_max_in_luma_samples = scene->pps.pps_pic_width_in_luma_samples = width;
    scene->sps.sps_pic_height_max_in_luma_samples = scene->pps.pps_pic_height_in_luma_samples = height;
    scene->sh.sh_slice_type = C266_SLICE_I;
    for (int kind = 0; kind < C266_PARTITION_KINDS; kind++)
        scene->ph.partition[kind] = (C266PartitionLimits){3, 7, 6, 3};
    return scene;
}

void scene_finish(Scene *scene)
{
    C266Sps *sps = &scene->sps;
    C266Pps *pps = &scene->pps;

    g_assert_true(c266_sps_derive(sps, NULL) && c266_pps_derive(pps, sps, NULL));
    g_assert_true(c266_slice_header_locate(&scene->sh, sps, pps, NULL));
    c266_picture_header_derive(&scene->ph, sps);
    c266_slice_header_derive(&scene->sh, sps, pps, &scene->ph);

    C266PictureFormat format = {pps->pps_pic_width_in_luma_samples, pps->pps_pic_height_in_luma_samples,
                                sps->sps_chroma_format_idc, sps->bit_depth, sps->log2_ctu_size};
    g_assert_true(c266_block_map_init(&scene->map, &format, NULL));
    scene->slice = (C266Slice){.sps = sps, .pps = pps, .ph = &scene->ph, .sh = &scene->sh, .map = &scene->map};
}

void scene_free(Scene *scene)
{
    c266_block_map_clear(&scene->map);
    g_free(scene);
}
