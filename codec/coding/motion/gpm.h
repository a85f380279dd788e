/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Geometric partitions: a straight line cuts a unit into two parts, each with its own motion. */
#pragma once

#include "coding/motion/candidates.h"

/* The distance of luma sample (x, y) from the line is at_origin + x * step_x + y * step_y.
 * It is positive in the first part, and the parts blend where it lies within 32. */
typedef struct {
    int at_origin, step_x, step_y;
} C266GpmLine;

C266GpmLine c266_gpm_line(const C266Cu *cu);

/* Sets the unit's gpm_motion, and writes the motion of its cells to the block map. */
void c266_gpm_merge(C266Cu *cu, const C266MotionHistory *history);
