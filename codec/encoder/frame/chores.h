/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The work on a frame that its packet does not need. One helper does it while the caller fetches the next frame. */
#pragma once

#include "encoder/frame/job.h"
#include "encoder/frame/team.h"

typedef struct {
    C266FrameJob *frame;
    C266Matcher *matcher;
    C266CodedPicture *unused; /* memory that the next frame will be the first to write, or NULL */
} C266Chores;

/* The team must finish before the next frame starts. Without frame threads, the frame's slices must be done. */
void c266_chores_start(C266Chores *chores, C266Team *team);
