/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Inter prediction. The samples are final: weighted and clipped, but not mapped by LMCS. Any vector is safe. */
#pragma once

#include "base/cpu.h"
#include "coding/block_map.h"

/* Kernels and scratch memory for one thread. It serves any picture format. */
typedef struct C266InterPredictor C266InterPredictor;

/* Where the top left sample of a block goes in each plane. Nothing outside the block is written. */
typedef struct {
    uint8_t *data[3];
    ptrdiff_t stride[3]; /* in bytes; equal for the two chroma planes */
} C266InterTarget;

C266InterPredictor *c266_inter_predictor_new(C266Cpu cpu);
void c266_inter_predictor_free(C266InterPredictor *predictor);

/* Predicts all planes of a C266_MODE_INTER unit into its slice's frame. For CIIP, this is the inter part. */
void c266_inter_predict_cu(C266InterPredictor *predictor, const C266Cu *cu);

/* Predicts a block, given in luma samples, without DMVR or BDOF. Its sides are powers of two from 4 to 128.
 * plane_count is 1 for luma alone, or that of the picture. Luma is left out where target->data[0] is NULL. */
void c266_inter_predict_block(C266InterPredictor *predictor, const C266Slice *slice, C266Rect area,
                              const C266Motion *motion, int plane_count, const C266InterTarget *target);

/* The same for an affine unit whose motion has been derived. Luma cannot be left out. */
void c266_inter_predict_affine(C266InterPredictor *predictor, const C266Cu *cu, int plane_count,
                               const C266InterTarget *target);

/* The picture whose samples at the same place are the prediction of a C266_MODE_INTER unit, or NULL. */
const C266Picture *c266_inter_unmoved_source(const C266Cu *cu);
