/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture with what later pictures need to predict from it. */
#pragma once

#include "base/jobs.h"
#include "base/picture.h"
#include "coding/cu.h"

/* The motion of an 8x8 block as a later picture sees it. */
typedef struct {
    int16_t mv[2][2]; /* as the motion code packs it */
    /* This picture's POC minus the reference's; 0 for a list that is not used, INT16_MIN for a long-term one. */
    int16_t poc_distance[2];
} C266StoredMotion;

typedef struct {
    C266Picture picture;
    C266Stamp stamp; /* for each CTU whose samples this frame writes itself */
    int32_t poc;
    C266Rect scaling_window; /* in luma samples */
    int subpicture_count;

    C266StoredMotion *motion; /* 8x8 blocks in raster order; NULL without temporal motion prediction */
    int motion_stride;

    C266Progress final_rows;  /* luma rows that the loop filters are done with */
    C266Progress motion_rows; /* luma rows whose stored motion is complete */
} C266Frame;

bool c266_frame_init(C266Frame *frame, const C266PictureFormat *format, bool with_motion, GError **error);
void c266_frame_clear(C266Frame *frame);
