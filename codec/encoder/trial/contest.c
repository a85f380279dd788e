/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/trial/contest.h"

#include "coding/motion/affine.h"

static void mark_memory(C266Contest *contest)
{
    contest->records = contest->trial->coder->records;
    contest->scratch = contest->trial->scratch;
}

void c266_contest_begin(C266Contest *contest, C266Trial *trial, const C266Node *node)
{
    trial->open_contests++;
    contest->trial = trial;
    contest->node = node;
    contest->best = C266_COST_NEVER;
    contest->start = trial->state;
    contest->started = contest->winner_in_place = false;
    contest->samples = NULL;
}

static size_t cu_bytes(const C266Contest *contest)
{
    return (size_t)(contest->winner.cu_count - contest->start.cu_count) * sizeof(C266Cu *);
}

static size_t split_bytes(const C266Contest *contest)
{
    return (size_t)(contest->winner.split_count - contest->start.split_count);
}

static void put_winner_aside(C266Contest *contest)
{
    C266Trial *trial = contest->trial;

    contest->winner = trial->state;
    contest->samples = c266_trial_save_samples(trial, contest->node);
    contest->cus = c266_arena_take(&trial->scratch, cu_bytes(contest));
    contest->splits = c266_arena_take(&trial->scratch, split_bytes(contest));
    memcpy(contest->cus, trial->cus + contest->start.cu_count, cu_bytes(contest));
    memcpy(contest->splits, trial->splits + contest->start.split_count, split_bytes(contest));
}

static void bring_winner_back(C266Contest *contest)
{
    C266Trial *trial = contest->trial;

    memcpy(trial->cus + contest->start.cu_count, contest->cus, cu_bytes(contest));
    memcpy(trial->splits + contest->start.split_count, contest->splits, split_bytes(contest));
    for (int i = contest->start.cu_count; i < contest->winner.cu_count; i++) {
        c266_block_map_enter(trial->slice->map, trial->cus[i]);
        if (trial->cus[i]->inter.affine_points)
            c266_affine_apply(trial->cus[i]);
    }
    c266_trial_restore_samples(trial, contest->node, contest->samples);
    trial->state = contest->winner;
    trial->map_stale = false;
}

static void leave_way(C266Contest *contest)
{
    C266Trial *trial = contest->trial;

    if (contest->winner_in_place) {
        put_winner_aside(contest);
    } else {
        c266_arena_rewind(&trial->coder->records, contest->records);
        c266_arena_rewind(&trial->scratch, contest->scratch);
    }
    contest->winner_in_place = false;
    trial->state = contest->start;
    trial->map_stale = true;
}

void c266_contest_next(C266Contest *contest)
{
    if (contest->started)
        leave_way(contest);
    contest->started = true;
    mark_memory(contest);
}

bool c266_contest_offer(C266Contest *contest, C266Cost cost)
{
    contest->winner_in_place = cost < contest->best;
    contest->best = MIN(cost, contest->best);
    return contest->winner_in_place;
}

C266Cost c266_contest_end(C266Contest *contest)
{
    if (contest->started && !contest->winner_in_place) {
        leave_way(contest);
        if (contest->samples)
            bring_winner_back(contest);
    }
    contest->trial->open_contests--;
    return contest->best;
}
