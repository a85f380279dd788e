/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From parsed syntax to motion, CTU by CTU. */
#pragma once

#include "coding/motion/candidates.h"

/* For each entry of slice->refs, the final_rows that prediction needs: at most the reference's height, 0 if unused. */
typedef struct {
    int rows[2][C266_MAX_ACTIVE_REFS];
} C266ReferenceRows;

/* The frame whose motion_rows must have reached the bottom of a CTU before it is derived, or NULL. */
C266Frame *c266_collocated_frame(const C266Slice *slice);

/* Completes the inter and block copy units of a parsed CTU, of any slice type, and raises needs to what they read.
 * The available neighbours must have been derived. history comes from the CTU to the left, and is reset here
 * where that one is not available.
 *
 * It also fills the CTU's part of frame->motion. Prediction puts refined vectors there, so motion_rows may only
 * advance over CTUs that have been reconstructed. */
void c266_derive_ctu_motion(const C266Ctu *ctu, C266MotionHistory *history, C266ReferenceRows *needs);

/* For lost CTUs and stand-in pictures: later pictures find no motion in this area, given in luma samples. */
void c266_erase_stored_motion(C266Frame *frame, C266Rect area);
