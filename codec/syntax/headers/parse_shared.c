/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Structures that occur in more than one parameter set or header. */
#include "syntax/headers/parse.h"

void c266_parse_conformance_window(C266Window *window, C266BitReader *reader)
{
    window->left = c266_get_ue(reader, CRISP266_MAX_SIDE, "conf_win_left_offset");
    window->right = c266_get_ue(reader, CRISP266_MAX_SIDE, "conf_win_right_offset");
    window->top = c266_get_ue(reader, CRISP266_MAX_SIDE, "conf_win_top_offset");
    window->bottom = c266_get_ue(reader, CRISP266_MAX_SIDE, "conf_win_bottom_offset");
}

void c266_parse_partition_limits(C266PartitionLimits *limits, C266BitReader *reader, const C266Sps *sps)
{
    int ctu = sps->sps_log2_ctu_size_minus5 + 5, min_cb = sps->sps_log2_min_luma_coding_block_size_minus2 + 2;
    int min_qt = min_cb + c266_get_ue(reader, MIN(ctu, 6) - min_cb, "log2_diff_min_qt_min_cb");

    limits->log2_min_qt_size = limits->log2_max_bt_size = limits->log2_max_tt_size = (uint8_t)min_qt;
    limits->max_mtt_depth = (uint8_t)c266_get_ue(reader, 2 * (ctu - min_cb), "max_mtt_hierarchy_depth");
    if (limits->max_mtt_depth == 0)
        return;
    limits->log2_max_bt_size += c266_get_ue(reader, ctu - min_qt, "log2_diff_max_bt_min_qt");
    limits->log2_max_tt_size += c266_get_ue(reader, MIN(ctu, 6) - min_qt, "log2_diff_max_tt_min_qt");
}

void c266_parse_virtual_boundaries(C266VirtualBoundaries *boundaries, C266BitReader *reader, int width, int height)
{
    for (int axis = 0; axis < 2; axis++) {
        int last = c266_ceil_shift(axis ? height : width, 3) - 2;

        boundaries->count[axis] = c266_get_ue(reader, last < 0 ? 0 : 3, "num_virtual_boundaries");
        for (int i = 0; i < boundaries->count[axis]; i++)
            boundaries->positions[axis][i] = 8 * (c266_get_ue(reader, last, "virtual_boundary_pos_minus1") + 1);
    }
}

void c266_parse_deblocking_offsets(C266DeblockingParams *params, C266BitReader *reader, const C266Pps *pps)
{
    for (int i = 0; i < 3; i++) {
        if (i == 0 || pps->pps_chroma_tool_offsets_present_flag) {
            params->beta_offset_div2[i] = (int8_t)c266_get_se(reader, -12, 12, "beta_offset_div2");
            params->tc_offset_div2[i] = (int8_t)c266_get_se(reader, -12, 12, "tc_offset_div2");
        } else {
            params->beta_offset_div2[i] = params->beta_offset_div2[0];
            params->tc_offset_div2[i] = params->tc_offset_div2[0];
        }
    }
}

void c266_parse_deblocking_override(C266DeblockingParams *params, C266BitReader *reader, const C266Pps *pps)
{
    /* Where the PPS switches the filter off, an override can only be there to switch it on. */
    params->disabled = !pps->deblocking.disabled && c266_get_flag(reader);
    if (!params->disabled)
        c266_parse_deblocking_offsets(params, reader, pps);
}

/* A set that never came reads as one without filters. */
static const C266AlfData *get_alf_set(uint8_t *id, C266BitReader *reader, const C266ActiveSets *sets)
{
    *id = (uint8_t)c266_get_bits(reader, 3);
    return &sets->aps->sets[C266_APS_ALF][*id].alf;
}

void c266_parse_alf_params(C266AlfParams *params, C266BitReader *reader, const C266ActiveSets *sets)
{
    const char *fault = "the reference to an ALF APS";

    params->enabled[0] = c266_get_flag(reader);
    if (!params->enabled[0])
        return;
    params->luma_count = (int)c266_get_bits(reader, 3);
    for (int i = 0; i < params->luma_count; i++) {
        params->luma[i] = get_alf_set(&params->luma_ids[i], reader, sets);
        c266_require(reader, params->luma[i]->alf_luma_filter_signal_flag, fault);
    }
    for (int i = 1; i < 3 && sets->sps->sps_chroma_format_idc != C266_CHROMA_400; i++)
        params->enabled[i] = c266_get_flag(reader);
    if (params->enabled[1] || params->enabled[2]) {
        params->chroma = get_alf_set(&params->chroma_id, reader, sets);
        c266_require(reader, params->chroma->alf_chroma_filter_signal_flag, fault);
    }
    for (int i = 0; i < 2 && sets->sps->sps_ccalf_enabled_flag; i++) {
        params->cross_enabled[i] = c266_get_flag(reader);
        if (params->cross_enabled[i]) {
            params->cross[i] = get_alf_set(&params->cross_ids[i], reader, sets);
            c266_require(reader, params->cross[i]->cross_filters[i] > 0, fault);
        }
    }
}

void c266_skip_header_extension(C266BitReader *reader)
{
    c266_skip_bits(reader, 8 * (size_t)c266_get_ue(reader, 256, "extension_length"));
}

static void parse_ref_entry(C266RefList *list, int index, C266BitReader *reader, const C266Sps *sps)
{
    C266RefEntry *entry = &list->entries[index];

    *entry = (C266RefEntry){0};
    entry->inter_layer_ref_pic_flag = sps->sps_inter_layer_prediction_enabled_flag && c266_get_flag(reader);
    if (entry->inter_layer_ref_pic_flag) {
        c266_get_ue(reader, 62, "ilrp_idx");
        return;
    }
    entry->st_ref_pic_flag = !sps->sps_long_term_ref_pics_flag || c266_get_flag(reader);
    if (entry->st_ref_pic_flag) {
        /* Only weighted prediction has a use for the same picture twice in a row. */
        bool may_repeat = index > 0 && (sps->sps_weighted_pred_flag || sps->sps_weighted_bipred_flag);
        int distance = c266_get_ue(reader, INT16_MAX, "abs_delta_poc_st") + !may_repeat;

        entry->delta_poc = distance > 0 && c266_get_flag(reader) ? -distance : distance;
    } else if (!list->ltrp_in_header_flag) {
        entry->poc_lsb_lt = c266_get_bits(reader, sps->sps_log2_max_pic_order_cnt_lsb_minus4 + 4);
    }
}

void c266_parse_ref_list(C266RefList *list, C266BitReader *reader, const C266Sps *sps, bool in_sps)
{
    list->num_ref_entries = c266_get_ue(reader, C266_MAX_REF_ENTRIES, "num_ref_entries");
    list->ltrp_in_header_flag =
        sps->sps_long_term_ref_pics_flag && (!in_sps || (list->num_ref_entries > 0 && c266_get_flag(reader)));
    for (int i = 0; i < list->num_ref_entries; i++)
        parse_ref_entry(list, i, reader, sps);
}

static void parse_long_term_counts(C266RefList *list, C266BitReader *reader, const C266Sps *sps)
{
    uint32_t cycle = 0;

    for (int i = 0; i < list->num_ref_entries; i++) {
        C266RefEntry *entry = &list->entries[i];

        if (entry->st_ref_pic_flag || entry->inter_layer_ref_pic_flag)
            continue;
        if (list->ltrp_in_header_flag)
            entry->poc_lsb_lt = c266_get_bits(reader, sps->log2_max_poc_lsb);
        entry->delta_poc_msb_cycle_present_flag = c266_get_flag(reader);
        if (entry->delta_poc_msb_cycle_present_flag)
            cycle += (uint32_t)c266_get_ue(reader, 1 << (32 - sps->log2_max_poc_lsb), "delta_poc_msb_cycle_lt");
        entry->delta_poc_msb_cycle = cycle;
    }
}

void c266_parse_ref_lists(C266RefList lists[2], C266BitReader *reader, const C266ActiveSets *sets)
{
    const C266Sps *sps = sets->sps;
    bool from_sps = false;
    int index = 0;

    /* Unless list 1 has a choice of its own, it follows that of list 0. */
    for (int i = 0; i < 2; i++) {
        int count = sps->sps_num_ref_pic_lists[i];
        bool chooses = i == 0 || sets->pps->pps_rpl1_idx_present_flag;

        from_sps = count > 0 && (chooses ? c266_get_flag(reader) : from_sps);
        if (from_sps && (chooses || count == 1))
            index = (int)c266_get_bits(reader, c266_ceil_log2((uint32_t)count));
        if (from_sps && c266_require(reader, index < count, "rpl_idx"))
            lists[i] = sps->ref_lists[i][index];
        else
            c266_parse_ref_list(&lists[i], reader, sps, false);
        parse_long_term_counts(&lists[i], reader, sps);
    }
}
