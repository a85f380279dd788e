/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/residual/scaling.h"

#include "syntax/headers/slice_header.h"

#define LOG2_FLAT_WEIGHT 4

/* levelScale; the second row is for blocks whose area is an odd power of two. */
static const uint8_t level_scales[2][6] = {{40, 45, 51, 57, 64, 72}, {57, 64, 72, 80, 90, 102}};

void c266_scaling_factors_init(C266ScalingFactors *factors, const C266Aps *aps)
{
    factors->lists = aps->scaling;
}

int c266_block_qp(const C266Cu *cu, int component, int joint_mode, bool transform_skip)
{
    /* For Y, Cg, Co and a joint block: they make up for the colour transform's gains. */
    static const int8_t act_offsets[4] = {-5, 1, 3, 1};
    const C266Slice *slice = cu->ctu->slice;
    const C266Sps *sps = slice->sps;
    int kind = component && joint_mode == 2 ? 3 : component, qp = cu->qp;

    if (component) {
        qp = c266_chroma_qp(sps, kind - 1, c266_clip(qp, -sps->qp_bd_offset, C266_MAX_QP));
        qp += slice->sh->chroma_qp_offset[kind - 1] + cu->chroma_qp_offset[kind - 1];
        qp = c266_clip(qp, -sps->qp_bd_offset, C266_MAX_QP);
    }
    if (cu->act)
        qp += act_offsets[kind];
    return c266_clip(qp + sps->qp_bd_offset, transform_skip ? sps->min_qp_prime_ts : 0,
                     C266_MAX_QP + sps->qp_bd_offset);
}

int c266_escape_sample(int escape, int qp, int bit_depth)
{
    int64_t value = (((int64_t)escape * level_scales[0][qp % 6] << qp / 6) + 32) >> 6;

    return (int)MIN(value, (1 << bit_depth) - 1);
}

/* A level times its weight, times factor, is shifted down by shift, or up where that is negative. */
typedef struct {
    int factor, shift;
} Step;

static Step find_step(const C266Cu *cu, const C266Tu *tu, int component)
{
    const C266Slice *slice = cu->ctu->slice;
    const C266TransformBlock *block = &tu->blocks[component];
    unsigned qp = (unsigned)c266_block_qp(cu, component, tu->joint_mode, block->transform_skip);
    int odd = 0, shift = 10;

    if (!block->transform_skip) {
        int log2_area = c266_log2(block->width * block->height);
        bool dependent = slice->sh->sh_dep_quant_used_flag;

        odd = log2_area & 1;
        qp += dependent;
        shift = slice->sps->bit_depth + odd + log2_area / 2 - 5 + dependent;
    }
    return (Step){level_scales[odd][qp % 6], shift - (int)(qp / 6)};
}

static bool uses_scaling_list(const C266Cu *cu, const C266TransformBlock *block, int component)
{
    const C266Sps *sps = cu->ctu->slice->sps;

    if (!cu->ctu->slice->scaling || block->transform_skip)
        return false;
    if (sps->sps_scaling_matrix_for_lfnst_disabled_flag && c266_uses_lfnst(cu, component))
        return false;
    return !sps->sps_scaling_matrix_for_alternative_colour_space_disabled_flag ||
           sps->sps_scaling_matrix_designated_colour_space_flag != cu->act;
}

static int scaling_list_id(const C266Cu *cu, const C266TransformBlock *block, int component)
{
    int log2_size = c266_log2(MAX(block->width, block->height));
    bool inter = cu->pred_mode != C266_MODE_INTRA;

    if (log2_size == 1)
        return component == 2;
    if (log2_size == 6 && component == 0)
        return 26 + inter;
    return 2 + 6 * (MIN(log2_size, 5) - 2) + 3 * inter + component;
}

static int16_t scale_level(int weighted_level, Step step)
{
    int64_t value = (int64_t)weighted_level * step.factor;

    value = step.shift > 0 ? (value + (1 << (step.shift - 1))) >> step.shift : value * (1 << -step.shift);
    return (int16_t)CLAMP(value, INT16_MIN, INT16_MAX);
}

static void scale_by_list(int16_t *to, const C266TransformBlock *block, const C266ScalingData *lists, int id, Step step)
{
    int log2_list = id < 2 ? 1 : id < 8 ? 2 : 3;
    int log2_width = c266_log2(block->width), log2_height = c266_log2(block->height);
    int stride = c266_coeff_stride(block->width);

    memset(to, 0, sizeof *to * stride * block->used_height);
    for (int y = 0; y < block->used_height; y++) {
        const uint8_t *weights = &lists->matrices[id][(y << log2_list >> log2_height) << log2_list];

        for (int x = 0, i = y * stride; x < block->used_width; x++, i++)
            to[i] = scale_level(block->levels[i] * weights[x << log2_list >> log2_width], step);
    }
    if (id >= 14)
        to[0] = scale_level(block->levels[0] * lists->dc[id], step);
}

void c266_scale_coeffs(const C266ResidualDsp *dsp, const C266Cu *cu, const C266Tu *tu, int component, int16_t *to,
                       const int16_t *levels, int rows)
{
    const C266TransformBlock *block = &tu->blocks[component];
    Step step = find_step(cu, tu, component);

    if (uses_scaling_list(cu, block, component)) {
        scale_by_list(to, block, &cu->ctu->slice->scaling->lists, scaling_list_id(cu, block, component), step);
        return;
    }

    int count = rows * c266_coeff_stride(block->width);
    step.shift -= LOG2_FLAT_WEIGHT;

    int factor = step.factor << MAX(-step.shift, 0);
    if (factor <= INT16_MAX)
        dsp->scale(to, levels, count, factor, MAX(step.shift, 0));
    else
        for (int i = 0; i < count; i++)
            to[i] = scale_level(levels[i], step);
}
