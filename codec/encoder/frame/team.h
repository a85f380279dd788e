/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Numbered pieces of work, shared between the thread that sends frames and helpers from the pool. */
#pragma once

#include "base/jobs.h"

typedef void (*C266PieceFunc)(void *data, int piece);

typedef struct C266Team C266Team;

typedef struct {
    C266Job job;
    C266Team *team;
} C266Helper;

/* All zero but for the pool is a team with nothing to do. */
struct C266Team {
    C266Pool *pool;
    C266PieceFunc func;
    void *data;
    int piece_count, helper_count;
    atomic_int taken, taken_by_helpers;
    C266Progress helpers_done;
    C266Helper helpers[C266_MAX_THREADS];
};

/* Returns at once. The helpers, of which there may be none, take the pieces in order. */
void c266_team_start(C266Team *team, C266PieceFunc func, void *data, int piece_count, int max_helpers);
/* Does the pieces that are left, from the last one back, and waits for those that helpers have begun. So it meets the
 * same rows in every pass and frame, and finds them in its own cache. */
void c266_team_finish(C266Team *team);
/* The same, but drops the pieces that are left. */
void c266_team_abandon(C266Team *team);
