/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes picture and slice headers. */
#include "encoder/headers/units.h"
#include "encoder/headers/weight_sharing.h"
#include "syntax/headers/weights.h"

static C266NalType unit_type(const C266PictureHeader *ph)
{
    if (!ph->ph_gdr_or_irap_pic_flag)
        return C266_NAL_TRAIL;
    return ph->ph_gdr_pic_flag ? C266_NAL_GDR : C266_NAL_IDR_N_LP;
}

static void put_long_term_entries(C266BitWriter *bits, const C266Sps *sps, const C266RefList *list)
{
    for (const C266RefEntry *entry = list->entries; entry < list->entries + list->num_ref_entries; entry++) {
        if (entry->st_ref_pic_flag)
            continue;
        c266_put_bits(bits, entry->poc_lsb_lt, sps->log2_max_poc_lsb);
        c266_put_flag(bits, false); /* delta_poc_msb_cycle_present_flag */
    }
}

static void put_ref_list(C266BitWriter *bits, const C266Sps *sps, const C266RefList *list)
{
    c266_put_ue(bits, list->num_ref_entries);
    for (int i = 0; i < list->num_ref_entries; i++) {
        const C266RefEntry *entry = &list->entries[i];
        bool may_repeat = sps->sps_weighted_pred_flag && i > 0;

        if (sps->sps_long_term_ref_pics_flag && !c266_put_flag(bits, entry->st_ref_pic_flag))
            continue;
        c266_put_ue(bits, abs(entry->delta_poc) - !may_repeat);
        if (entry->delta_poc != 0)
            c266_put_flag(bits, entry->delta_poc < 0);
    }
    put_long_term_entries(bits, sps, list);
}

static void put_ref_lists(C266BitWriter *bits, const C266Slice *slice)
{
    put_ref_list(bits, slice->sps, &slice->ph->ref_lists[0]);
    put_ref_list(bits, slice->sps, &slice->ph->ref_lists[1]);
}

static void put_weight_table(C266BitWriter *bits, const C266Slice *slice)
{
    const C266WeightTable *table = &slice->ph->weights;
    bool chroma = slice->sps->sps_chroma_format_idc != C266_CHROMA_400;

    c266_put_ue(bits, table->log2_denominator[0]);
    if (chroma)
        c266_put_se(bits, table->log2_denominator[1] - table->log2_denominator[0]);
    if (slice->sps->extensions & CRISP266_EXTENSION_SHARED_WEIGHTS && table->count[1] > 0) {
        c266_put_shared_weights(bits, table, slice->ph->ref_lists, chroma);
        return;
    }
    for (int list = 0; list < 2 && table->count[list] > 0; list++) {
        const C266Weight *entries = table->entries[list];

        if (slice->pps->pps_wp_info_in_ph_flag)
            c266_put_ue(bits, table->count[list]);
        for (int i = 0; i < table->count[list]; i++)
            c266_put_flag(bits, entries[i].luma_weight_flag);
        for (int i = 0; i < table->count[list] && chroma; i++)
            c266_put_flag(bits, entries[i].chroma_weight_flag);
        for (int i = 0; i < table->count[list]; i++)
            c266_put_weight(bits, &entries[i], table->log2_denominator);
    }
}

/* All slices of a picture have one type. */
static void put_picture_header(C266BitWriter *bits, const C266Slice *slice)
{
    const C266PictureHeader *ph = slice->ph;
    const C266Pps *pps = slice->pps;

    c266_put_flag(bits, ph->ph_gdr_or_irap_pic_flag);
    c266_put_flag(bits, ph->ph_non_ref_pic_flag);
    if (ph->ph_gdr_or_irap_pic_flag)
        c266_put_flag(bits, ph->ph_gdr_pic_flag);
    if (c266_put_flag(bits, ph->ph_inter_slice_allowed_flag))
        c266_put_flag(bits, false); /* ph_intra_slice_allowed_flag */
    c266_put_ue(bits, ph->ph_pic_parameter_set_id);
    c266_put_bits(bits, ph->ph_pic_order_cnt_lsb, slice->sps->log2_max_poc_lsb);
    if (ph->ph_gdr_pic_flag)
        c266_put_ue(bits, ph->ph_recovery_poc_cnt);
    if (pps->pps_output_flag_present_flag)
        c266_put_flag(bits, ph->ph_pic_output_flag);
    if (pps->pps_rpl_info_in_ph_flag)
        put_ref_lists(bits, slice);
    if (pps->pps_cu_qp_delta_enabled_flag)
        c266_put_ue(bits, slice->sh->cu_qp_delta_subdiv);
    if (ph->ph_inter_slice_allowed_flag && (!pps->pps_rpl_info_in_ph_flag || ph->ref_lists[1].num_ref_entries > 0))
        c266_put_flag(bits, ph->ph_mvd_l1_zero_flag);
    if (ph->ph_inter_slice_allowed_flag && pps->pps_wp_info_in_ph_flag)
        put_weight_table(bits, slice);
    if (slice->sps->sps_joint_cbcr_enabled_flag)
        c266_put_flag(bits, ph->ph_joint_cbcr_sign_flag);
}

void c266_write_delimiter(C266UnitWriter *writer, const C266Slice *slice)
{
    C266BitWriter bits = c266_begin_unit(writer);

    c266_put_flag(&bits, slice->ph->ph_gdr_or_irap_pic_flag);
    c266_put_bits(&bits, C266_SLICE_I - slice->sh->sh_slice_type, 3); /* aud_pic_type counts the other way */
    c266_end_unit(writer, &bits, C266_NAL_AUD);
}

void c266_write_picture_header(C266UnitWriter *writer, const C266Slice *slice)
{
    C266BitWriter bits = c266_begin_unit(writer);

    put_picture_header(&bits, slice);
    c266_end_unit(writer, &bits, C266_NAL_PH);
}

static void put_references(C266BitWriter *bits, const C266Slice *slice)
{
    if (!slice->pps->pps_rpl_info_in_ph_flag)
        put_ref_lists(bits, slice);
    if (slice->ph->ref_lists[0].num_ref_entries > 1)
        c266_put_flag(bits, false); /* sh_num_ref_idx_active_override_flag */
    if (slice->sh->weighted && !slice->pps->pps_wp_info_in_ph_flag)
        put_weight_table(bits, slice);
}

static void put_deblocking(C266BitWriter *bits, const C266Slice *slice)
{
    const C266DeblockingParams *params = &slice->sh->deblocking;

    if (!slice->pps->pps_deblocking_filter_override_enabled_flag || !c266_put_flag(bits, !params->disabled))
        return;
    for (int plane = 0; plane < (slice->pps->pps_chroma_tool_offsets_present_flag ? 3 : 1); plane++) {
        c266_put_se(bits, params->beta_offset_div2[plane]);
        c266_put_se(bits, params->tc_offset_div2[plane]);
    }
}

void c266_write_slice_unit(C266UnitWriter *writer, const C266Slice *slice, const uint8_t *data, size_t size)
{
    const C266SliceHeader *sh = slice->sh;
    C266BitWriter bits = c266_begin_unit(writer);

    if (c266_put_flag(&bits, sh->sh_picture_header_in_slice_header_flag))
        put_picture_header(&bits, slice);
    else
        c266_put_bits(&bits, sh->sh_slice_address, c266_ceil_log2(slice->pps->pps_num_slices_in_pic_minus1 + 1));
    if (slice->ph->ph_inter_slice_allowed_flag)
        c266_put_ue(&bits, sh->sh_slice_type);
    if (slice->ph->ph_gdr_or_irap_pic_flag)
        c266_put_flag(&bits, sh->sh_no_output_of_prior_pics_flag);
    if (sh->sh_slice_type != C266_SLICE_I)
        put_references(&bits, slice);
    c266_put_se(&bits, sh->sh_qp_delta);
    put_deblocking(&bits, slice);
    if (slice->sps->sps_transform_skip_enabled_flag)
        c266_put_flag(&bits, sh->sh_ts_residual_coding_disabled_flag);
    c266_put_trailing_bits(&bits);
    g_byte_array_append(writer->payload, data, (guint)size);
    c266_append_unit(writer, unit_type(slice->ph));
}
