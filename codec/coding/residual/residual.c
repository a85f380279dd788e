/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/residual/residual.h"

#include "coding/intra/modes.h"
#include "coding/residual/scaling.h"
#include "syntax/headers/sps.h"

static C266TransformType implicit_type(int size)
{
    return size >= 4 && size <= 16 ? C266_DST7 : C266_DCT2;
}

static void choose_luma_types(C266Transform *transform, const C266Cu *cu, const C266Sps *sps)
{
    if (cu->mts_idx) {
        transform->horizontal = (cu->mts_idx - 1) & 1 ? C266_DCT8 : C266_DST7;
        transform->vertical = (cu->mts_idx - 1) & 2 ? C266_DCT8 : C266_DST7;
    } else if (cu->sbt && MAX(transform->width, transform->height) <= 32) {
        transform->horizontal = !cu->sbt_horizontal && !cu->sbt_pos ? C266_DCT8 : C266_DST7;
        transform->vertical = cu->sbt_horizontal && !cu->sbt_pos ? C266_DCT8 : C266_DST7;
    } else if (cu->pred_mode == C266_MODE_INTRA && !cu->lfnst_idx &&
               (cu->intra.isp || (!sps->sps_explicit_mts_intra_enabled_flag && !cu->intra.mip))) {
        transform->horizontal = implicit_type(transform->width);
        transform->vertical = implicit_type(transform->height);
    }
    if (transform->horizontal != C266_DCT2)
        transform->used_width = MIN(transform->used_width, 16);
    if (transform->vertical != C266_DCT2)
        transform->used_height = MIN(transform->used_height, 16);
}

typedef struct {
    int set;
    bool transposed;
} LfnstChoice;

static LfnstChoice choose_lfnst(const C266Cu *cu, const C266TransformBlock *block, int component)
{
    bool split = component == 0 && cu->intra.isp;
    int mode = cu->intra.mode[component != 0];

    if (component == 0 ? cu->intra.mip : mode >= C266_INTRA_LT_CCLM)
        mode = c266_collocated_luma_mode(cu);
    if (mode <= C266_INTRA_DC)
        return (LfnstChoice){0, false};
    mode = c266_wide_angle(mode, split ? cu->width : block->width, split ? cu->height : block->height);

    int distance = abs(mode - C266_INTRA_DIAGONAL);
    return (LfnstChoice){1 + (distance <= 21) + (distance <= 10), mode > C266_INTRA_DIAGONAL};
}

/* The 48 outputs cover an 8x8 square less its last quarter. */
static void place_large_lfnst(int16_t *to, ptrdiff_t stride, const int16_t *outputs, bool transposed)
{
    int16_t square[8][8];

    memcpy(square, outputs, 4 * sizeof *square);
    for (ptrdiff_t y = 0; y < 4; y++) {
        memcpy(square[4 + y], outputs + 32 + 4 * y, 4 * sizeof *outputs);
        memset(square[4 + y] + 4, 0, 4 * sizeof *outputs);
    }
    for (int y = 0; y < 8; y++, to += stride) {
        if (transposed)
            for (int x = 0; x < 8; x++)
                to[x] = square[x][y];
        else
            memcpy(to, square[y], sizeof *square);
    }
}

static void place_small_lfnst(int16_t *to, ptrdiff_t stride, const int16_t *outputs, bool transposed)
{
    int across = transposed ? 4 : 1, down = transposed ? 1 : 4;

    for (int y = 0; y < 4; y++)
        for (int x = 0; x < 4; x++)
            to[y * stride + x] = outputs[y * down + x * across];
}

static void undo_lfnst(const C266ResidualDsp *dsp, int16_t *coefficients, C266Transform *transform, LfnstChoice choice,
                       int lfnst_idx)
{
    /* The diagonal scan of a 4x4 block, as 4 * y + x. */
    static const uint8_t scan[16] = {0, 4, 1, 8, 5, 2, 12, 9, 6, 3, 13, 10, 7, 14, 11, 15};
    bool large = transform->width >= 8 && transform->height >= 8;
    int inputs = transform->width == transform->height && transform->width <= 8 ? 8 : 16;
    int stride = c266_coeff_stride(transform->width);
    int16_t scanned[16], outputs[48];

    for (int i = 0; i < inputs; i++)
        scanned[i] =
            (int16_t)(scan[i] / 4 < transform->used_height ? coefficients[scan[i] / 4 * stride + scan[i] % 4] : 0);
    if (large) {
        dsp->inverse_lfnst(outputs, scanned, c266_lfnst_large[choice.set][lfnst_idx - 1], inputs, 48);
        place_large_lfnst(coefficients, stride, outputs, choice.transposed);
    } else {
        dsp->inverse_lfnst(outputs, scanned, c266_lfnst_small[choice.set][lfnst_idx - 1], inputs, 16);
        place_small_lfnst(coefficients, stride, outputs, choice.transposed);
    }
    transform->used_width = transform->used_height = large ? 8 : 4;
}

static void transformed_residual(const C266ResidualDsp *dsp, const C266Cu *cu, const C266Tu *tu, int component,
                                 int16_t *residual)
{
    const C266Sps *sps = cu->ctu->slice->sps;
    const C266TransformBlock *block = &tu->blocks[component];
    C266Transform transform = {block->width, block->height, block->used_width, block->used_height,
                               C266_DCT2,    C266_DCT2,     sps->bit_depth};
    alignas(32) int16_t coefficients[32 * 32];

    c266_scale_coeffs(dsp, cu, tu, component, coefficients, block->levels, block->used_height);
    if (component == 0 && sps->sps_mts_enabled_flag)
        choose_luma_types(&transform, cu, sps);
    if (c266_uses_lfnst(cu, component))
        undo_lfnst(dsp, coefficients, &transform, choose_lfnst(cu, block, component), cu->lfnst_idx);
    dsp->inverse_transform(residual, coefficients, &transform);
}

static void skipped_residual(const C266ResidualDsp *dsp, const C266Cu *cu, const C266Tu *tu, int component,
                             int16_t *residual)
{
    const C266TransformBlock *block = &tu->blocks[component];
    C266Direction bdpcm = cu->intra.bdpcm[component != 0];
    int used = block->width * block->used_height, unused = block->width * block->height - used;

    if (bdpcm)
        memcpy(residual, block->levels, used * sizeof *residual);
    else
        c266_scale_coeffs(dsp, cu, tu, component, residual, block->levels, block->used_height);
    if (unused)
        memset(residual + used, 0, unused * sizeof *residual);
    if (bdpcm) {
        (bdpcm == C266_DIRECTION_HORIZONTAL ? dsp->accumulate_rows : dsp->accumulate_columns)(residual, block->width,
                                                                                              block->height);
        c266_scale_coeffs(dsp, cu, tu, component, residual, residual, block->height);
    }
}

void c266_block_residual(const C266ResidualDsp *dsp, const C266Cu *cu, const C266Tu *tu, int component,
                         int16_t *residual)
{
    if (tu->blocks[component].transform_skip)
        skipped_residual(dsp, cu, tu, component, residual);
    else
        transformed_residual(dsp, cu, tu, component, residual);
}
