/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/headers/parse.h"

static int parse_side(C266BitReader *reader, const C266Sps *sps, int max)
{
    int side = c266_get_ue(reader, max, "the picture size"), unit = MAX(8, 1 << sps->log2_min_cb_size);
    bool may_shrink = sps->sps_res_change_in_clvs_allowed_flag && sps->sps_num_subpics_minus1 == 0;

    return c266_require(reader, side > 0 && side % unit == 0 && (side == max || may_shrink), "the picture size") ? side
                                                                                                                 : max;
}

static void parse_windows(C266Pps *pps, C266BitReader *reader, const C266Sps *sps)
{
    pps->pps_conformance_window_flag = c266_get_flag(reader);
    if (pps->pps_conformance_window_flag)
        c266_parse_conformance_window(&pps->conformance_window, reader);
    pps->pps_scaling_window_explicit_signalling_flag = c266_get_flag(reader);
    if (!pps->pps_scaling_window_explicit_signalling_flag)
        return;

    int width = pps->pps_pic_width_in_luma_samples >> sps->chroma_shift_x,
        height = pps->pps_pic_height_in_luma_samples >> sps->chroma_shift_y;
    pps->scaling_window.left = c266_get_se(reader, -15 * width, width, "pps_scaling_win_left_offset");
    pps->scaling_window.right = c266_get_se(reader, -15 * width, width, "pps_scaling_win_right_offset");
    pps->scaling_window.top = c266_get_se(reader, -15 * height, height, "pps_scaling_win_top_offset");
    pps->scaling_window.bottom = c266_get_se(reader, -15 * height, height, "pps_scaling_win_bottom_offset");
}

static void parse_subpicture_ids(C266Pps *pps, C266BitReader *reader, const C266Sps *sps)
{
    int last = pps->pps_no_pic_partition_flag ? 0 : c266_get_ue(reader, C266_MAX_SLICES - 1, "pps_num_subpics_minus1");
    int length = c266_get_ue(reader, 15, "pps_subpic_id_len_minus1") + 1;

    c266_require(reader, last == sps->sps_num_subpics_minus1, "pps_num_subpics_minus1");
    for (int i = 0; i <= last; i++)
        pps->subpic_ids[i] = (uint16_t)c266_get_bits(reader, length);
}

/* Tiles, and slices within a tile, have some explicit sizes; the last of them repeats until the span is full.
 * Returns the number of parts. */
static int parse_bounds(uint16_t *bounds, C266BitReader *reader, int explicit_count, int span, const char *name)
{
    int count = 0, size = span;

    bounds[0] = 0;
    do {
        if (count < explicit_count)
            size = c266_get_ue(reader, span - bounds[count] - 1, name) + 1;
        bounds[count + 1] = (uint16_t)MIN(bounds[count] + size, span);
    } while (bounds[++count] < span);
    c266_require(reader, count >= explicit_count, name);
    return count;
}

static void parse_tiles(C266Pps *pps, C266BitReader *reader, const C266Sps *sps)
{
    int columns = c266_ceil_shift(pps->pps_pic_width_in_luma_samples, sps->log2_ctu_size);
    int rows = c266_ceil_shift(pps->pps_pic_height_in_luma_samples, sps->log2_ctu_size);

    c266_require(reader, (int)c266_get_bits(reader, 2) == sps->sps_log2_ctu_size_minus5, "pps_log2_ctu_size_minus5");

    int explicit_columns = c266_get_ue(reader, columns - 1, "pps_num_exp_tile_columns_minus1") + 1;
    int explicit_rows = c266_get_ue(reader, rows - 1, "pps_num_exp_tile_rows_minus1") + 1;
    pps->tile_columns.count =
        parse_bounds(pps->tile_columns.bounds, reader, explicit_columns, columns, "pps_tile_column_width_minus1");
    pps->tile_rows.count =
        parse_bounds(pps->tile_rows.bounds, reader, explicit_rows, rows, "pps_tile_row_height_minus1");
    pps->tile_count = pps->tile_columns.count * pps->tile_rows.count;
}

static C266Rect ctus_of_tiles(const C266Pps *pps, C266Rect tiles)
{
    const uint16_t *x = &pps->tile_columns.bounds[tiles.x], *y = &pps->tile_rows.bounds[tiles.y];

    return (C266Rect){x[0], y[0], x[tiles.width] - x[0], y[tiles.height] - y[0]};
}

/* Cuts the slice at index, which is one tile, into several. Returns their number. */
static int parse_slices_in_tile(C266Pps *pps, C266BitReader *reader, int index)
{
    C266Rect tile = pps->slices[index].ctus;
    uint16_t bounds[C266_MAX_CTUS_A_SIDE + 1];
    int explicit_count = c266_get_ue(reader, tile.height - 1, "pps_num_exp_slices_in_tile");
    int count = parse_bounds(bounds, reader, explicit_count, tile.height, "pps_exp_slice_height_in_ctus_minus1");

    if (!c266_require(reader, index + count - 1 <= pps->pps_num_slices_in_pic_minus1, "the number of slices in a tile"))
        return 1;
    for (int i = 0; i < count; i++)
        pps->slices[index + i].ctus = (C266Rect){tile.x, tile.y + bounds[i], tile.width, bounds[i + 1] - bounds[i]};
    return count;
}

/* On entry, the height is that of the slice before. */
static void parse_slice_size(C266Rect *tiles, C266BitReader *reader, const C266Pps *pps, bool any_order)
{
    int columns_left = pps->tile_columns.count - tiles->x, rows_left = pps->tile_rows.count - tiles->y;

    tiles->width = columns_left > 1 ? c266_get_ue(reader, columns_left - 1, "pps_slice_width_in_tiles_minus1") + 1 : 1;
    if (rows_left > 1 && (any_order || tiles->x == 0))
        tiles->height = c266_get_ue(reader, rows_left - 1, "pps_slice_height_in_tiles_minus1") + 1;
    else
        tiles->height = MIN(tiles->height, rows_left);
}

static void parse_rectangular_slices(C266Pps *pps, C266BitReader *reader)
{
    int columns = pps->tile_columns.count, tile = 0, index = 0;
    C266Rect tiles = {.height = 1};

    pps->pps_num_slices_in_pic_minus1 = c266_get_ue(reader, C266_MAX_SLICES - 1, "pps_num_slices_in_pic_minus1");

    int last = pps->pps_num_slices_in_pic_minus1;
    bool any_order = last > 1 && c266_get_flag(reader); /* pps_tile_idx_delta_present_flag */
    while (index <= last && c266_require(reader, tile >= 0 && tile < pps->tile_count, "the first tile of a slice")) {
        tiles.x = tile % columns;
        tiles.y = tile / columns;
        if (index == last) {
            pps->slices[index].ctus =
                ctus_of_tiles(pps, (C266Rect){tiles.x, tiles.y, columns - tiles.x, pps->tile_rows.count - tiles.y});
            return;
        }
        parse_slice_size(&tiles, reader, pps, any_order);
        pps->slices[index].ctus = ctus_of_tiles(pps, tiles);

        bool divisible = tiles.width == 1 && tiles.height == 1 && pps->slices[index].ctus.height > 1;
        index += divisible ? parse_slices_in_tile(pps, reader, index) : 1;
        if (any_order && index <= last)
            tile += c266_get_se(reader, -pps->tile_count, pps->tile_count, "pps_tile_idx_delta_val");
        else
            tile += tiles.width + (tiles.x + tiles.width == columns ? (tiles.height - 1) * columns : 0);
    }
}

static void parse_partition(C266Pps *pps, C266BitReader *reader, const C266Sps *sps)
{
    parse_tiles(pps, reader, sps);
    pps->pps_loop_filter_across_tiles_enabled_flag = pps->tile_count > 1 && c266_get_flag(reader);
    pps->pps_rect_slice_flag = pps->tile_count == 1 || c266_get_flag(reader);
    pps->pps_single_slice_per_subpic_flag = pps->pps_rect_slice_flag && c266_get_flag(reader);
    if (pps->pps_rect_slice_flag && !pps->pps_single_slice_per_subpic_flag)
        parse_rectangular_slices(pps, reader);
    if (!pps->pps_rect_slice_flag || pps->pps_single_slice_per_subpic_flag || pps->pps_num_slices_in_pic_minus1 > 0)
        pps->pps_loop_filter_across_slices_enabled_flag = c266_get_flag(reader);
}

static void parse_prediction(C266Pps *pps, C266BitReader *reader, const C266Sps *sps)
{
    for (int list = 0; list < 2; list++)
        pps->pps_num_ref_idx_default_active_minus1[list] =
            c266_get_ue(reader, 14, "pps_num_ref_idx_default_active_minus1");
    pps->pps_rpl1_idx_present_flag = c266_get_flag(reader);
    pps->pps_weighted_pred_flag = c266_get_flag(reader);
    pps->pps_weighted_bipred_flag = c266_get_flag(reader);
    pps->pps_ref_wraparound_enabled_flag = c266_get_flag(reader);
    if (pps->pps_ref_wraparound_enabled_flag)
        pps->pps_pic_width_minus_wraparound_offset =
            c266_get_ue(reader, (pps->pps_pic_width_in_luma_samples >> sps->log2_min_cb_size) - 1,
                        "pps_pic_width_minus_wraparound_offset");
}

static int get_chroma_qp_offset(C266BitReader *reader)
{
    return c266_get_se(reader, -12, 12, "a chroma QP offset");
}

static void parse_chroma_qp_offsets(C266Pps *pps, C266BitReader *reader)
{
    pps->pps_cb_qp_offset = get_chroma_qp_offset(reader);
    pps->pps_cr_qp_offset = get_chroma_qp_offset(reader);
    pps->pps_joint_cbcr_qp_offset_present_flag = c266_get_flag(reader);
    if (pps->pps_joint_cbcr_qp_offset_present_flag)
        pps->pps_joint_cbcr_qp_offset_value = get_chroma_qp_offset(reader);
    pps->pps_slice_chroma_qp_offsets_present_flag = c266_get_flag(reader);
    pps->pps_cu_chroma_qp_offset_list_enabled_flag = c266_get_flag(reader);
    if (!pps->pps_cu_chroma_qp_offset_list_enabled_flag)
        return;
    pps->pps_chroma_qp_offset_list_len_minus1 = c266_get_ue(reader, 5, "pps_chroma_qp_offset_list_len_minus1");
    for (int i = 0; i <= pps->pps_chroma_qp_offset_list_len_minus1; i++) {
        for (int kind = 0; kind < 2 + pps->pps_joint_cbcr_qp_offset_present_flag; kind++)
            pps->chroma_qp_offset_list[i][kind] = (int8_t)get_chroma_qp_offset(reader);
    }
}

static void parse_deblocking(C266Pps *pps, C266BitReader *reader)
{
    pps->pps_deblocking_filter_override_enabled_flag = c266_get_flag(reader);
    pps->deblocking.disabled = c266_get_flag(reader);
    pps->pps_dbf_info_in_ph_flag =
        !pps->pps_no_pic_partition_flag && pps->pps_deblocking_filter_override_enabled_flag && c266_get_flag(reader);
    if (!pps->deblocking.disabled)
        c266_parse_deblocking_offsets(&pps->deblocking, reader, pps);
}

static void parse_header_placement(C266Pps *pps, C266BitReader *reader)
{
    pps->pps_rpl_info_in_ph_flag = c266_get_flag(reader);
    pps->pps_sao_info_in_ph_flag = c266_get_flag(reader);
    pps->pps_alf_info_in_ph_flag = c266_get_flag(reader);
    if ((pps->pps_weighted_pred_flag || pps->pps_weighted_bipred_flag) && pps->pps_rpl_info_in_ph_flag)
        pps->pps_wp_info_in_ph_flag = c266_get_flag(reader);
    pps->pps_qp_delta_info_in_ph_flag = c266_get_flag(reader);
}

bool c266_parse_pps(C266Pps *pps, C266BitReader *reader, const C266Sps *sps, GError **error)
{
    pps->pps_pic_parameter_set_id = (int)c266_get_bits(reader, 6);
    pps->pps_seq_parameter_set_id = (int)c266_get_bits(reader, 4);
    pps->pps_mixed_nalu_types_in_pic_flag = c266_get_flag(reader);
    pps->pps_pic_width_in_luma_samples = parse_side(reader, sps, sps->sps_pic_width_max_in_luma_samples);
    pps->pps_pic_height_in_luma_samples = parse_side(reader, sps, sps->sps_pic_height_max_in_luma_samples);
    parse_windows(pps, reader, sps);
    pps->pps_output_flag_present_flag = c266_get_flag(reader);
    pps->pps_no_pic_partition_flag = c266_get_flag(reader);
    pps->pps_subpic_id_mapping_present_flag = c266_get_flag(reader);
    if (pps->pps_subpic_id_mapping_present_flag)
        parse_subpicture_ids(pps, reader, sps);
    if (!pps->pps_no_pic_partition_flag)
        parse_partition(pps, reader, sps);
    pps->pps_cabac_init_present_flag = c266_get_flag(reader);
    parse_prediction(pps, reader, sps);
    pps->pps_init_qp_minus26 = c266_get_se(reader, -26 - sps->qp_bd_offset, 37, "pps_init_qp_minus26");
    pps->pps_cu_qp_delta_enabled_flag = c266_get_flag(reader);
    pps->pps_chroma_tool_offsets_present_flag = c266_get_flag(reader);
    if (pps->pps_chroma_tool_offsets_present_flag)
        parse_chroma_qp_offsets(pps, reader);
    pps->pps_deblocking_filter_control_present_flag = c266_get_flag(reader);
    if (pps->pps_deblocking_filter_control_present_flag)
        parse_deblocking(pps, reader);
    if (!pps->pps_no_pic_partition_flag)
        parse_header_placement(pps, reader);
    pps->pps_picture_header_extension_present_flag = c266_get_flag(reader);
    pps->pps_slice_header_extension_present_flag = c266_get_flag(reader);
    if (!c266_get_flag(reader)) /* pps_extension_flag */
        c266_get_trailing_bits(reader);
    return c266_bit_reader_check(reader, "PPS", error) && c266_pps_derive(pps, sps, error);
}
