/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the levels of a transform block to its residual. */
#pragma once

#include "coding/block_map.h"
#include "dsp/residual/residual.h"
#include "syntax/headers/aps.h"

/* A copy of the lists, which stays valid when their APS is replaced. */
typedef struct C266ScalingFactors {
    C266ScalingData lists;
} C266ScalingFactors;

void c266_scaling_factors_init(C266ScalingFactors *factors, const C266Aps *aps);

/* The quantiser qP that scales a block, bit depth offset included; palette escapes use that of transform skip.
 * Of cu, only ctu, qp, chroma_qp_offset and act are read. */
int c266_block_qp(const C266Cu *cu, int component, int joint_mode, bool transform_skip);

/* Scales and transforms the coded block tu->blocks[component], undoing BDPCM on the way. */
void c266_block_residual(const C266ResidualDsp *dsp, const C266Cu *cu, const C266Tu *tu, int component,
                         int16_t *residual);

/* The component that holds the levels of a joint Cb/Cr block. */
static inline int c266_joint_component(int joint_mode)
{
    return joint_mode == 3 ? 2 : 1;
}

/* Makes the other chroma residual from that of the joint block. negative is ph_joint_cbcr_sign_flag. */
static inline void c266_joint_residual(const C266ResidualDsp *dsp, int16_t *other, const int16_t *joint, int count,
                                       int joint_mode, bool negative)
{
    dsp->derive_joint(other, joint, count, negative ? -1 : 1, joint_mode != 2);
}

/* The sample value of a palette escape. */
int c266_escape_sample(int escape, int qp, int bit_depth);
