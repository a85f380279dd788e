/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/frame/chores.h"

/* The long ones come first; a piece for each CTU row follows. */
enum {
    INDEX_KEPT_PICTURE,
    INDEX_CHANGES,
    FIRST_ROW,
};

static void complete_row(const C266Chores *chores, int row)
{
    C266FrameJob *frame = chores->frame;

    c266_backlog_pay_row(&frame->source_backlog, row);
    if (!c266_frame_job_overlaps(frame))
        c266_backlog_pay_row(&frame->coding.backlog, row);
    if (chores->unused) {
        c266_picture_touch_row(&chores->unused->source, row);
        c266_picture_touch_row(&chores->unused->frame.picture, row);
    }
}

static void do_chore(void *data, int piece)
{
    const C266Chores *chores = data;

    if (piece == INDEX_KEPT_PICTURE)
        c266_matcher_index_kept(chores->matcher, &chores->frame->plan);
    else if (piece == INDEX_CHANGES)
        c266_matcher_index_changes(chores->matcher, &chores->frame->plan, chores->frame->matches);
    else
        complete_row(chores, piece - FIRST_ROW);
}

void c266_chores_start(C266Chores *chores, C266Team *team)
{
    c266_team_start(team, do_chore, chores, FIRST_ROW + chores->frame->config->ctu_rows, 1);
}
