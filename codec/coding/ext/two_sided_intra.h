/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* two-sided-intra: planar and angular prediction with made-up references on the right and below. */
#pragma once

#include "coding/intra/modes.h"
#include "coding/intra/predict.h"
#include "syntax/headers/sps.h"

#define C266_FAR_SIDE_ROOM (64 + 2)

/* R(y) and B(x), from -1 at index 0 to the corner, which comes twice. */
typedef struct {
    uint16_t right[C266_FAR_SIDE_ROOM], below[C266_FAR_SIDE_ROOM];
} C266FarSides;

/* Whether a unit with these modes has intra_two_sided_flag. */
static inline bool c266_two_sided_allowed(const C266Sps *sps, const C266Cu *cu)
{
    const C266IntraInfo *intra = &cu->intra;

    return sps->extensions & CRISP266_EXTENSION_TWO_SIDED_INTRA && cu->tree != C266_TREE_CHROMA &&
           intra->mode[0] != C266_INTRA_DC && !intra->mip && !intra->bdpcm[0] && !intra->ref_line && !intra->isp;
}

/* Chroma of full resolution that takes over the luma mode takes the flag with it. */
static inline bool c266_chroma_is_two_sided(const C266Sps *sps, const C266Cu *cu)
{
    return cu->intra.two_sided && sps->sps_chroma_format_idc == C266_CHROMA_444 &&
           cu->intra.chroma_choice == C266_CHROMA_FROM_LUMA;
}

void c266_make_far_sides(C266FarSides *sides, int width, int height, int top_right, int bottom_left);

/* The block holds the standard's prediction by this mode from these edges, and gets the two-sided one. */
void c266_predict_two_sided(const C266Block *block, const C266IntraEdges *edges, int mode);

/* The same for a transform block of a unit with the flag, in the picture: its luma, or both chroma components. */
void c266_two_sided_apply(const C266IntraDsp *dsp, const C266Cu *cu, bool chroma, const C266Rect *area);
