/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/filters/thresholds.h"

#include "coding/filters/tables.h"

C266EdgeSegment c266_thresholds_at(const C266Thresholds *table, int component, int qp, int strength)
{
    int tc = c266_deblock_tc[c266_clip(qp + 2 * (strength - 1 + table->params.tc_offset_div2[component]), 0, 65)];
    int beta = c266_deblock_beta[c266_clip(qp + 2 * table->params.beta_offset_div2[component], 0, 63)];
    int shift = 10 - table->bit_depth;

    return (C266EdgeSegment){.tc = (tc + (1 << shift >> 1)) >> shift, .beta = beta};
}

void c266_thresholds_update(C266Thresholds *table, const C266Slice *slice)
{
    if (table->bit_depth == slice->sps->bit_depth &&
        memcmp(&table->params, &slice->sh->deblocking, sizeof table->params) == 0)
        return;
    table->params = slice->sh->deblocking;
    table->bit_depth = slice->sps->bit_depth;
    for (int component = 0; component < 3; component++) {
        for (int i = 0; i < C266_MAX_QP_TABLE_POINTS; i++) {
            table->by_qp[component][0][i] = c266_thresholds_at(table, component, i - C266_MAX_QP_BD_OFFSET, 1);
            table->by_qp[component][1][i] = c266_thresholds_at(table, component, i - C266_MAX_QP_BD_OFFSET, 2);
        }
    }
}

int c266_level_qp_offset(const C266Slice *slice, bool horizontal, int across, int along)
{
    const C266Picture *picture = &slice->frame->picture;
    const C266Sps *sps = slice->sps;
    int sum = 0, offset = sps->sps_ladf_lowest_interval_qp_offset;

    for (int corner = 0; corner < 4; corner++) {
        int a = across - (corner & 1), b = along + 3 * (corner >> 1);

        sum += c266_load_sample(c266_picture_at(picture, 0, horizontal ? b : a, horizontal ? a : b), 0,
                                picture->sample_shift);
    }
    for (int i = 0; i <= sps->sps_num_ladf_intervals_minus2 && sum >> 2 > sps->ladf_lower_bounds[i + 1]; i++)
        offset = sps->sps_ladf_qp_offset[i];
    return offset;
}
