/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The headers stage for one frame. It takes an outline of the picture, and gives the picture header and each slice's
 * header, which units.h then writes. */
#pragma once

#include "coding/block_map.h"
#include "encoder/headers/stream_headers.h"

typedef struct {
    Crisp266FrameType type;
    int32_t poc;
    C266Reference references[C266_ENCODER_MAX_REFS]; /* as in the frame's plan */
    int reference_count;
    unsigned past_references; /* a bit for each that was kept for the long term */
    bool weighted;            /* in a fade; the table then decides between P and B */
    C266WeightTable weights;
    bool chroma_opposed; /* ph_joint_cbcr_sign_flag */
} C266Outline;

void c266_make_picture_header(C266PictureHeader *ph, const C266Outline *outline, const C266Config *config,
                              const C266StreamHeaders *sets);
/* Picks the PPS that divides the picture into the stream's slices or, if it may stay whole, into one. */
const C266Pps *c266_choose_pps(C266PictureHeader *ph, const C266Outline *outline, const C266StreamHeaders *sets,
                               bool whole);
/* Sets all of the header but the quantiser and the deblocking. The slice must have its SPS, PPS, picture header,
 * frame and map, and gets the rest. */
void c266_make_slice_header(C266Slice *slice, C266SliceHeader *sh, const C266Outline *outline, int index);
