/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Values derived from parameter sets: chroma QP tables, tiles and slices. */
#include "syntax/headers/slice_header.h"

typedef struct {
    C266Sps sps;
    C266Pps pps;
} Sets;

/* 5x4 CTUs in four tiles, cut after two columns and after three rows. */
static void set_up(Sets *sets, G_GNUC_UNUSED gconstpointer data)
{
    sets->sps.sps_pic_width_max_in_luma_samples = sets->pps.pps_pic_width_in_luma_samples = 152;
    sets->sps.sps_pic_height_max_in_luma_samples = sets->pps.pps_pic_height_in_luma_samples = 128;
    sets->pps.tile_columns = (C266TileAxis){.count = 2, .bounds = {0, 2, 5}};
    sets->pps.tile_rows = (C266TileAxis){.count = 2, .bounds = {0, 3, 4}};
    g_assert_true(c266_sps_derive(&sets->sps, NULL));
}

static void test_raster_slices(Sets *sets, G_GNUC_UNUSED gconstpointer data)
{
    static const uint16_t expected[] = {2, 3, 4, 7, 8, 9, 12, 13, 14, 15, 16};
    C266SliceHeader sh = {.sh_slice_address = 1, .sh_num_tiles_in_slice_minus1 = 1};

    g_assert_true(c266_pps_derive(&sets->pps, &sets->sps, NULL));
    g_assert_true(c266_slice_header_locate(&sh, &sets->sps, &sets->pps, NULL));
    g_assert_cmpmem(sh.ctus, sh.ctu_count * sizeof *sh.ctus, expected, sizeof expected);
    sh.sh_num_tiles_in_slice_minus1 = 3;
    g_assert_false(c266_slice_header_locate(&sh, &sets->sps, &sets->pps, NULL));
}

static bool derive_slices(Sets *sets, C266Rect first, C266Rect second, C266Rect third)
{
    sets->pps.pps_rect_slice_flag = true;
    sets->pps.pps_num_slices_in_pic_minus1 = 2;
    sets->pps.slices[0].ctus = first;
    sets->pps.slices[1].ctus = second;
    sets->pps.slices[2].ctus = third;
    return c266_pps_derive(&sets->pps, &sets->sps, NULL);
}

static void test_rectangular_slices(Sets *sets, G_GNUC_UNUSED gconstpointer data)
{
    static const uint16_t expected[] = {15, 16, 17, 18, 19};
    C266Rect left = {0, 0, 2, 3}, right = {2, 0, 3, 3}, bottom = {0, 3, 5, 1};
    C266SliceHeader sh = {.sh_slice_address = 2};

    g_assert_true(derive_slices(sets, left, right, bottom));
    g_assert_true(c266_slice_header_locate(&sh, &sets->sps, &sets->pps, NULL));
    g_assert_cmpmem(sh.ctus, sh.ctu_count * sizeof *sh.ctus, expected, sizeof expected);
    g_assert_cmpint(sh.motion_area.width, ==, 152);

    g_assert_false(derive_slices(sets, left, right, (C266Rect){0, 3, 2, 1}));                    /* a hole */
    g_assert_false(derive_slices(sets, left, left, (C266Rect){0, 0, 2, 4}));                     /* overlaps */
    g_assert_false(derive_slices(sets, (C266Rect){0, 0, 3, 3}, (C266Rect){3, 0, 2, 3}, bottom)); /* across a tile */
}

static void test_chroma_qp_table(Sets *sets, G_GNUC_UNUSED gconstpointer data)
{
    C266Sps *sps = &sets->sps;
    /* The points (17, 17), (22, 23), (34, 35) and (42, 39). */
    static const int expected[][2] = {{-12, -12}, {17, 17}, {19, 19}, {20, 21}, {22, 23}, {34, 35}, {37, 37}, {63, 60}};

    sps->sps_chroma_format_idc = C266_CHROMA_420;
    sps->sps_bitdepth_minus8 = 2;
    sps->sps_same_qp_table_for_chroma_flag = true;
    sps->qp_table_syntax[0] = (C266QpTableSyntax){-9, 2, {4, 11, 7}, {4 ^ 6, 11 ^ 12, 7 ^ 4}};
    g_assert_true(c266_sps_derive(sps, NULL));
    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++)
        g_assert_cmpint(c266_chroma_qp(sps, 2, expected[i][0]), ==, expected[i][1]);

    sps->qp_table_syntax[0].sps_delta_qp_in_val_minus1[2] = 29;
    g_assert_false(c266_sps_derive(sps, NULL));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add("/layout/raster-slices", Sets, NULL, set_up, test_raster_slices, NULL);
    g_test_add("/layout/rectangular-slices", Sets, NULL, set_up, test_rectangular_slices, NULL);
    g_test_add("/sps/chroma-qp-table", Sets, NULL, set_up, test_chroma_qp_table, NULL);
    return g_test_run();
}
