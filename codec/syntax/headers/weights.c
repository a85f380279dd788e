/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/headers/weights.h"

void c266_put_weight(C266BitWriter *bits, const C266Weight *entry, const int log2_denominator[2])
{
    if (entry->luma_weight_flag) {
        c266_put_se(bits, entry->weight[0] - (1 << log2_denominator[0]));
        c266_put_se(bits, entry->offset[0]);
    }
    for (int plane = 1; plane < 3 && entry->chroma_weight_flag; plane++) {
        c266_put_se(bits, entry->weight[plane] - (1 << log2_denominator[1]));
        c266_put_se(bits, entry->offset[plane] - 128 + (128 * entry->weight[plane] >> log2_denominator[1]));
    }
}

void c266_parse_weight(C266Weight *entry, C266BitReader *reader, const int log2_denominator[2])
{
    for (int i = 0; i < 3; i++)
        entry->weight[i] = (int16_t)(1 << log2_denominator[i > 0]);
    if (entry->luma_weight_flag) {
        entry->weight[0] += c266_get_se(reader, -128, 127, "delta_luma_weight");
        entry->offset[0] = (int16_t)c266_get_se(reader, -128, 127, "luma_offset");
    }
    for (int i = 1; i < 3 && entry->chroma_weight_flag; i++) {
        entry->weight[i] += c266_get_se(reader, -128, 127, "delta_chroma_weight");

        /* The offset is coded against the one that keeps grey where it is. */
        int neutral = 128 - (128 * entry->weight[i] >> log2_denominator[1]);
        entry->offset[i] =
            (int16_t)c266_clip(neutral + c266_get_se(reader, -512, 511, "delta_chroma_offset"), -128, 127);
    }
}

void c266_parse_weights(C266WeightTable *table, C266BitReader *reader, const C266ActiveSets *sets,
                        const C266RefList lists[2], const int counts[2])
{
    bool has_chroma = sets->sps->sps_chroma_format_idc != C266_CHROMA_400;
    int luma = c266_get_ue(reader, 7, "luma_log2_weight_denom");
    int chroma = luma + (has_chroma ? c266_get_se(reader, -luma, 7 - luma, "delta_chroma_log2_weight_denom") : 0);

    *table = (C266WeightTable){.log2_denominator = {luma, chroma}};
    if (sets->parse_shared_weights && sets->pps->pps_weighted_bipred_flag && counts[0] > 0 && counts[1] > 0) {
        for (int list = 0; list < 2; list++)
            table->count[list] = MIN(counts[list], C266_MAX_WEIGHTS);
        sets->parse_shared_weights(table, reader, lists, has_chroma);
        return;
    }
    for (int list = 0; list < 2; list++) {
        C266Weight *entries = table->entries[list];
        int count = list == 0 || sets->pps->pps_weighted_bipred_flag ? counts[list] : 0;

        if (sets->pps->pps_wp_info_in_ph_flag && (list == 0 || count > 0))
            count = c266_get_ue(reader, MIN(count, C266_MAX_WEIGHTS), "num_weights");
        table->count[list] = count;
        for (int i = 0; i < count; i++)
            entries[i].luma_weight_flag = c266_get_flag(reader);
        for (int i = 0; i < count && has_chroma; i++)
            entries[i].chroma_weight_flag = c266_get_flag(reader);
        for (int i = 0; i < C266_MAX_WEIGHTS; i++)
            c266_parse_weight(&entries[i], reader, table->log2_denominator);
    }
}
