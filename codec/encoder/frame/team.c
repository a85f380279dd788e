/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/frame/team.h"

/* Ahead of all slices: the next frame is waiting. */
#define TEAM_PRIORITY (-1)

static bool take_piece(C266Team *team)
{
    return atomic_fetch_add(&team->taken, 1) < team->piece_count;
}

static void help(C266Job *job, int worker G_GNUC_UNUSED)
{
    C266Team *team = ((C266Helper *)job)->team;

    while (take_piece(team))
        team->func(team->data, atomic_fetch_add(&team->taken_by_helpers, 1));
    c266_pool_add(team->pool, &team->helpers_done, 1);
}

void c266_team_start(C266Team *team, C266PieceFunc func, void *data, int piece_count, int max_helpers)
{
    team->func = func;
    team->data = data;
    team->piece_count = piece_count;
    team->helper_count = MIN(MIN(max_helpers, piece_count), c266_pool_threads(team->pool) - 1);
    atomic_store(&team->taken, 0);
    atomic_store(&team->taken_by_helpers, 0);
    c266_progress_reset(&team->helpers_done);
    for (int i = 0; i < team->helper_count; i++) {
        team->helpers[i] = (C266Helper){{.run = help, .priority = TEAM_PRIORITY}, team};
        c266_pool_submit(team->pool, &team->helpers[i].job);
    }
}

/* A helper that has not begun may be stuck behind a long row of another frame, and is no longer needed. */
void c266_team_finish(C266Team *team)
{
    int begun = 0;

    for (int piece = team->piece_count - 1; take_piece(team); piece--)
        team->func(team->data, piece);
    for (int i = 0; i < team->helper_count; i++)
        begun += !c266_pool_withdraw(team->pool, &team->helpers[i].job);
    c266_pool_wait(team->pool, &team->helpers_done, begun);
    team->piece_count = team->helper_count = 0;
}

void c266_team_abandon(C266Team *team)
{
    atomic_store(&team->taken, team->piece_count);
    c266_team_finish(team);
}
