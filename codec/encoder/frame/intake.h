/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The passes over a frame's source that come before its slices, each on all threads. */
#pragma once

#include "encoder/frame/stages.h"

/* These go in order, once the frame has its plan. Without an image, the latest source is repeated. */
void c266_intake_import(C266Stages *stages, C266FrameJob *frame, const Crisp266Image *image,
                        const C266Sources *sources);
void c266_intake_match(C266Stages *stages, C266FrameJob *frame);
/* Once the frame has its orders: does the same for unchanged CTUs that have work. */
void c266_intake_follow_orders(C266Stages *stages, C266FrameJob *frame);
