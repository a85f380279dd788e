/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/headers/parse.h"

#define FIRST_LIST_WITH_DC 14
#define FIRST_LIST_OF_64 26

static int with_sign(C266BitReader *reader, int magnitude)
{
    return magnitude > 0 && c266_get_flag(reader) ? -magnitude : magnitude;
}

static void parse_coefficients(int16_t *coefficients, int count, C266BitReader *reader)
{
    for (int i = 0; i < count; i++) {
        coefficients[i] = (int16_t)with_sign(reader, c266_get_ue(reader, 128, "alf_coeff_abs"));
        c266_require(reader, coefficients[i] < 128, "alf_coeff_abs");
    }
}

static void parse_clipping(uint8_t *indices, int count, C266BitReader *reader)
{
    for (int i = 0; i < count; i++)
        indices[i] = (uint8_t)c266_get_bits(reader, 2);
}

static void parse_luma_filters(C266AlfData *alf, C266BitReader *reader)
{
    int16_t coefficients[C266_ALF_CLASSES][C266_ALF_LUMA_TAPS];
    uint8_t clipping[C266_ALF_CLASSES][C266_ALF_LUMA_TAPS] = {0};
    int filter_of_class[C266_ALF_CLASSES];
    bool clips = c266_get_flag(reader);
    int count = c266_get_ue(reader, C266_ALF_CLASSES - 1, "alf_luma_num_filters_signalled_minus1") + 1;

    for (int i = 0; i < C266_ALF_CLASSES; i++)
        filter_of_class[i] = c266_get_u(reader, c266_ceil_log2((uint32_t)count), count - 1, "alf_luma_coeff_delta_idx");
    for (int i = 0; i < count; i++)
        parse_coefficients(coefficients[i], C266_ALF_LUMA_TAPS, reader);
    for (int i = 0; i < count && clips; i++)
        parse_clipping(clipping[i], C266_ALF_LUMA_TAPS, reader);
    for (int i = 0; i < C266_ALF_CLASSES; i++) {
        memcpy(alf->luma_coeff[i], coefficients[filter_of_class[i]], sizeof alf->luma_coeff[i]);
        memcpy(alf->luma_clip_idx[i], clipping[filter_of_class[i]], sizeof alf->luma_clip_idx[i]);
    }
}

static void parse_chroma_filters(C266AlfData *alf, C266BitReader *reader)
{
    bool clips = c266_get_flag(reader);

    alf->chroma_alternatives =
        c266_get_ue(reader, C266_ALF_MAX_ALTERNATIVES - 1, "alf_chroma_num_alt_filters_minus1") + 1;
    for (int i = 0; i < alf->chroma_alternatives; i++) {
        parse_coefficients(alf->chroma_coeff[i], C266_ALF_CHROMA_TAPS, reader);
        if (clips)
            parse_clipping(alf->chroma_clip_idx[i], C266_ALF_CHROMA_TAPS, reader);
    }
}

static void parse_cross_filters(C266AlfData *alf, int component, C266BitReader *reader)
{
    alf->cross_filters[component] =
        c266_get_ue(reader, C266_ALF_MAX_CROSS_FILTERS - 1, "alf_cc_filters_signalled_minus1") + 1;
    for (int i = 0; i < alf->cross_filters[component]; i++) {
        for (int tap = 0; tap < C266_ALF_CROSS_TAPS; tap++)
            alf->cross_coeff[component][i][tap] = (int16_t)with_sign(reader, (1 << c266_get_bits(reader, 3)) >> 1);
    }
}

static void parse_alf(C266AlfData *alf, C266BitReader *reader, bool has_chroma)
{
    bool has_cross[2];

    alf->alf_luma_filter_signal_flag = c266_get_flag(reader);
    alf->alf_chroma_filter_signal_flag = has_chroma && c266_get_flag(reader);
    for (int i = 0; i < 2; i++)
        has_cross[i] = has_chroma && c266_get_flag(reader);
    if (alf->alf_luma_filter_signal_flag)
        parse_luma_filters(alf, reader);
    if (alf->alf_chroma_filter_signal_flag)
        parse_chroma_filters(alf, reader);
    for (int i = 0; i < 2; i++) {
        if (has_cross[i])
            parse_cross_filters(alf, i, reader);
    }
}

static void parse_lmcs(C266LmcsData *lmcs, C266BitReader *reader, bool has_chroma)
{
    int last = C266_LMCS_BINS - 1;

    lmcs->lmcs_min_bin_idx = c266_get_ue(reader, last, "lmcs_min_bin_idx");
    lmcs->max_bin_idx = last - c266_get_ue(reader, last - lmcs->lmcs_min_bin_idx, "lmcs_delta_max_bin_idx");

    int length = c266_get_ue(reader, 14, "lmcs_delta_cw_prec_minus1") + 1;
    for (int bin = lmcs->lmcs_min_bin_idx; bin <= lmcs->max_bin_idx; bin++)
        lmcs->delta_cw[bin] = with_sign(reader, (int)c266_get_bits(reader, length));
    if (has_chroma)
        lmcs->delta_crs = with_sign(reader, (int)c266_get_bits(reader, 3));
}

static void predict_list(C266ScalingData *scaling, int id, int source)
{
    if (source == id) {
        memset(scaling->matrices[id], 16, sizeof scaling->matrices[id]);
        scaling->dc[id] = 16;
    } else {
        memcpy(scaling->matrices[id], scaling->matrices[source], sizeof scaling->matrices[id]);
        scaling->dc[id] = source >= FIRST_LIST_WITH_DC ? scaling->dc[source] : scaling->matrices[source][0];
    }
}

static void add_to_factor(uint8_t *factor, int difference, C266BitReader *reader)
{
    *factor = (uint8_t)(*factor + difference);
    c266_require(reader, *factor > 0, "a scaling factor");
}

static void parse_list_differences(C266ScalingData *scaling, int id, int size, C266BitReader *reader)
{
    int difference = 0;

    if (id >= FIRST_LIST_WITH_DC) {
        difference = c266_get_se(reader, -254, 254, "scaling_list_dc_coef");
        add_to_factor(&scaling->dc[id], difference, reader);
    }
    for (int diagonal = 0; diagonal < 2 * size - 1; diagonal++) {
        for (int y = MIN(diagonal, size - 1), x = diagonal - y; y >= 0 && x < size; y--, x++) {
            /* Transforms of 64 samples have no coefficients in that corner. */
            if (id >= FIRST_LIST_OF_64 && x >= 4 && y >= 4)
                continue;
            difference += c266_get_se(reader, -255, 255, "scaling_list_delta_coef");
            add_to_factor(&scaling->matrices[id][y * size + x], difference, reader);
        }
    }
}

static void parse_scaling_list(C266ScalingData *scaling, int id, C266BitReader *reader)
{
    int size = id < 2 ? 2 : id < 8 ? 4 : 8, first_of_size = id < 2 ? 0 : id < 8 ? 2 : 8;
    bool copied = c266_get_flag(reader);

    if (copied || c266_get_flag(reader)) {
        int distance = id > first_of_size ? c266_get_ue(reader, id - first_of_size, "scaling_list_pred_id_delta") : 0;

        predict_list(scaling, id, id - distance);
    } else {
        memset(scaling->matrices[id], 8, sizeof scaling->matrices[id]);
        scaling->dc[id] = 8;
    }
    if (!copied)
        parse_list_differences(scaling, id, size, reader);
}

static void parse_scaling(C266ScalingData *scaling, C266BitReader *reader, bool has_chroma)
{
    for (int id = 0; id < C266_SCALING_LISTS; id++) {
        if (has_chroma || id % 3 == 2 || id == C266_SCALING_LISTS - 1)
            parse_scaling_list(scaling, id, reader);
        else
            predict_list(scaling, id, id);
    }
}

bool c266_parse_aps(C266ApsTable *table, C266BitReader *reader, GError **error)
{
    int type = (int)c266_get_bits(reader, 3);

    if (type >= C266_APS_TYPES)
        return true;

    int id = c266_get_u(reader, 5, type == C266_APS_LMCS ? 3 : C266_MAX_APS_IDS - 1, "aps_adaptation_parameter_set_id");
    if (!c266_bit_reader_check(reader, "APS", error))
        return false;

    C266Aps *aps = memset(&table->sets[type][id], 0, sizeof *aps);
    aps->aps_params_type = (C266ApsType)type;
    aps->aps_adaptation_parameter_set_id = id;
    aps->aps_chroma_present_flag = c266_get_flag(reader);
    if (type == C266_APS_ALF)
        parse_alf(&aps->alf, reader, aps->aps_chroma_present_flag);
    else if (type == C266_APS_LMCS)
        parse_lmcs(&aps->lmcs, reader, aps->aps_chroma_present_flag);
    else
        parse_scaling(&aps->scaling, reader, aps->aps_chroma_present_flag);
    if (!c266_get_flag(reader)) /* aps_extension_flag */
        c266_get_trailing_bits(reader);
    table->present[type][id] = c266_bit_reader_check(reader, "APS", error);
    if (!table->present[type][id])
        memset(aps, 0, sizeof *aps);
    return table->present[type][id];
}
