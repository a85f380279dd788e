/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts of an SPS that describe the stream rather than code it: profile, timing and VUI. */
#include "syntax/headers/parse.h"

#define CONSTRAINT_BITS 71
#define EXTENDED_SAR 255

void c266_parse_profile_tier_level(C266ProfileTierLevel *ptl, C266BitReader *reader, int max_sublayers_minus1)
{
    size_t sublayer_levels = 0;

    ptl->general_profile_idc = (uint8_t)c266_get_bits(reader, 7);
    ptl->general_tier_flag = c266_get_flag(reader);
    ptl->general_level_idc = (uint8_t)c266_get_bits(reader, 8);
    ptl->ptl_frame_only_constraint_flag = c266_get_flag(reader);
    ptl->ptl_multilayer_enabled_flag = c266_get_flag(reader);
    if (c266_get_flag(reader)) { /* gci_present_flag */
        c266_skip_bits(reader, CONSTRAINT_BITS);
        c266_skip_bits(reader, c266_get_bits(reader, 8));
    }
    c266_skip_alignment(reader);
    for (int i = 0; i < max_sublayers_minus1; i++)
        sublayer_levels += c266_get_flag(reader);
    c266_skip_alignment(reader);
    c266_skip_bits(reader, 8 * sublayer_levels);
    c266_skip_bits(reader, 32 * (size_t)c266_get_bits(reader, 8)); /* the sub-profiles */
}

bool c266_check_profile(const C266ProfileTierLevel *ptl, GError **error)
{
    static const struct {
        int idc;
        const char *name;
    } others[] = {
        {2, "Main 12"},        {10, "Main 12 Intra"},       {66, "Main 12 Still Picture"},
        {34, "Main 12 4:4:4"}, {42, "Main 12 4:4:4 Intra"}, {98, "Main 12 4:4:4 Still Picture"},
        {35, "Main 16 4:4:4"}, {43, "Main 16 4:4:4 Intra"}, {99, "Main 16 4:4:4 Still Picture"},
    };
    int idc = ptl->general_profile_idc, family = idc & ~(C266_PROFILE_MULTILAYER_BIT | C266_PROFILE_STILL_PICTURE_BIT);
    const char *name = "unknown";

    /* A stream that names no profile is judged by the tools it uses. */
    if (idc == 0 || family == C266_PROFILE_MAIN_10 || family == C266_PROFILE_MAIN_10_444)
        return true;
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++) {
        if (others[i].idc == idc)
            name = others[i].name;
    }
    return c266_fail(error, CRISP266_ERROR_UNSUPPORTED,
                     "the %s profile (general_profile_idc %d) is not supported, only Main 10 and Main 10 4:4:4", name,
                     idc);
}

static void skip_buffer_models(C266BitReader *reader, int count, bool with_decoding_units)
{
    for (int i = 0; i < count; i++) {
        for (int value = 0; value < (with_decoding_units ? 4 : 2); value++)
            c266_get_any_ue(reader);
        c266_skip_bits(reader, 1); /* cbr_flag */
    }
}

void c266_parse_timing(C266Sps *sps, C266BitReader *reader)
{
    bool with_decoding_units = false;
    int buffer_count = 0;

    sps->num_units_in_tick = c266_get_bits(reader, 32);
    sps->time_scale = c266_get_bits(reader, 32);

    int model_kinds = c266_get_flag(reader); /* one for NAL units, one for slices alone */
    model_kinds += c266_get_flag(reader);
    if (model_kinds > 0) {
        c266_skip_bits(reader, 1); /* general_same_pic_timing_in_all_ols_flag */
        with_decoding_units = c266_get_flag(reader);
        c266_skip_bits(reader, with_decoding_units ? 20 : 8); /* the tick divisor and the scales */
        buffer_count = c266_get_ue(reader, 31, "hrd_cpb_cnt_minus1") + 1;
    }

    bool each_sublayer = sps->sps_max_sublayers_minus1 > 0 && c266_get_flag(reader);
    for (int i = each_sublayer ? sps->sps_max_sublayers_minus1 : 0; i >= 0; i--) {
        bool fixed_rate = c266_get_flag(reader);

        if (!fixed_rate)
            fixed_rate = c266_get_flag(reader); /* within this sequence, at least */
        sps->ticks_per_picture = fixed_rate ? c266_get_ue(reader, 2047, "elemental_duration_in_tc_minus1") + 1 : 0;
        if (!fixed_rate && buffer_count == 1)
            c266_skip_bits(reader, 1); /* low_delay_hrd_flag */
        skip_buffer_models(reader, model_kinds * buffer_count, with_decoding_units);
    }
}

static void parse_aspect_ratio(C266Vui *vui, C266BitReader *reader)
{
    static const uint8_t ratios[][2] = {{0, 0},   {1, 1},    {12, 11}, {10, 11}, {16, 11}, {40, 33},
                                        {24, 11}, {20, 11},  {32, 11}, {80, 33}, {18, 11}, {15, 11},
                                        {64, 33}, {160, 99}, {4, 3},   {3, 2},   {2, 1}};

    c266_skip_bits(reader, 1); /* vui_aspect_ratio_constant_flag */

    uint32_t idc = c266_get_bits(reader, 8);
    if (idc == EXTENDED_SAR) {
        vui->sar_width = (int)c266_get_bits(reader, 16);
        vui->sar_height = (int)c266_get_bits(reader, 16);
    } else if (idc < G_N_ELEMENTS(ratios)) {
        vui->sar_width = ratios[idc][0];
        vui->sar_height = ratios[idc][1];
    }
}

void c266_parse_vui(C266Vui *vui, C266BitReader *reader)
{
    vui->vui_progressive_source_flag = c266_get_flag(reader);
    vui->vui_interlaced_source_flag = c266_get_flag(reader);
    c266_skip_bits(reader, 2); /* not packed, not projected */
    if (c266_get_flag(reader))
        parse_aspect_ratio(vui, reader);
    if (c266_get_flag(reader))
        c266_skip_bits(reader, 1); /* vui_overscan_appropriate_flag */
    vui->vui_colour_description_present_flag = c266_get_flag(reader);
    if (vui->vui_colour_description_present_flag) {
        vui->vui_colour_primaries = (uint8_t)c266_get_bits(reader, 8);
        vui->vui_transfer_characteristics = (uint8_t)c266_get_bits(reader, 8);
        vui->vui_matrix_coeffs = (uint8_t)c266_get_bits(reader, 8);
        vui->vui_full_range_flag = c266_get_flag(reader);
    }
    /* Where the fields have a location each, the top one stands for both. */
    vui->vui_chroma_loc_info_present_flag = c266_get_flag(reader);
    if (vui->vui_chroma_loc_info_present_flag)
        vui->vui_chroma_sample_loc_type_frame = (uint8_t)c266_get_ue(reader, 6, "vui_chroma_sample_loc_type");
}
