/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Intra prediction in two steps: gather the samples around a block once, then predict any number of modes. */
#pragma once

#include "coding/intra/reach.h"
#include "dsp/intra/intra.h"

/* Room before a side for samples projected from the other one, and in all. */
#define C266_EDGE_LEAD 80
#define C266_EDGE_ROOM (C266_EDGE_LEAD + 208)

/* The reference samples of one block. In each side, C266_EDGE_LEAD is the index next to the block's first sample. */
typedef struct {
    alignas(32) uint16_t top[C266_EDGE_ROOM], left[C266_EDGE_ROOM];
    uint16_t smooth_top[C266_EDGE_ROOM], smooth_left[C266_EDGE_ROOM]; /* made when a mode first needs them */
    int width, height;
    int shape_width, shape_height; /* what wide angles go by: for sub-partitions, the whole unit */
    int top_length, left_length;
    int line, bit_depth;
    bool luma, may_smooth, smoothed;
} C266IntraEdges;

/* block is in the component's own samples: a transform block of cu, or a sub-partition widened to 4.
 * Of cu, only ctu, order, position, size, intra.isp and intra.ref_line are read; it need not be in the block map. */
void c266_intra_gather(const C266IntraDsp *dsp, C266IntraEdges *edges, const C266Cu *cu, int component, C266Rect block);
/* The same for chroma, from 1 or 2 lines further out. */
void c266_intra_gather_line(const C266IntraDsp *dsp, C266IntraEdges *edges, const C266Cu *cu, int component,
                            C266Rect block, int line);

/* Planar, DC or angular. */
void c266_intra_predict(const C266IntraDsp *dsp, C266IntraEdges *edges, int mode, uint8_t *to, ptrdiff_t stride);
void c266_intra_predict_bdpcm(const C266IntraDsp *dsp, const C266IntraEdges *edges, C266Direction direction,
                              uint8_t *to, ptrdiff_t stride);
void c266_intra_predict_matrix(const C266IntraDsp *dsp, const C266IntraEdges *edges, int mode, bool transposed,
                               uint8_t *to, ptrdiff_t stride);

/* The functions below take a frontier, or NULL to look neighbours up in the block map. */

/* Predicts Cb and Cr of a chroma block by one of the three CCLM modes, from the luma that is in the picture. */
void c266_intra_predict_cclm(const C266IntraDsp *dsp, const C266Cu *cu, const C266Frontier *frontier, int mode,
                             const C266Rect *block, uint8_t *const to[2], ptrdiff_t stride);
/* Predicts into the picture, by the modes in cu->intra: the luma of a block, or both its chroma components. */
void c266_intra_predict_block(const C266IntraDsp *dsp, const C266Cu *cu, const C266Frontier *frontier, bool chroma,
                              const C266Rect *block);
/* CIIP: mixes planar prediction into the inter prediction that is in the picture. */
void c266_intra_blend(const C266IntraDsp *dsp, const C266Cu *cu, const C266Frontier *frontier);

static inline void c266_intra_predict_luma(const C266IntraDsp *dsp, const C266Cu *cu, C266Rect block)
{
    c266_intra_predict_block(dsp, cu, NULL, false, &block);
}

static inline void c266_intra_predict_chroma(const C266IntraDsp *dsp, const C266Cu *cu, C266Rect block)
{
    c266_intra_predict_block(dsp, cu, NULL, true, &block);
}
