/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/backlog.h"

void c266_backlog_init(C266Backlog *backlog, int ctu_count)
{
    *backlog = (C266Backlog){.copies = g_new0(C266OwedCopy, ctu_count)};
}

void c266_backlog_clear(C266Backlog *backlog)
{
    g_clear_pointer(&backlog->copies, g_free);
}

void c266_backlog_inherit(C266Backlog *backlog, const C266Picture *from, int address)
{
    if (c266_picture_holds_same(backlog->picture, from, address))
        return;
    backlog->picture->stamps[address] = from->stamps[address];
    backlog->copies[address] = (C266OwedCopy){.from = from};
}

static C266OwedCopy *copies_in_row(const C266Backlog *backlog, int row)
{
    return backlog->copies + (ptrdiff_t)row * backlog->picture->ctu_columns;
}

bool c266_backlog_owes_row(const C266Backlog *backlog, int row)
{
    const C266OwedCopy *copies = copies_in_row(backlog, row);

    for (int column = 0; column < backlog->picture->ctu_columns; column++) {
        if (copies[column].from)
            return true;
    }
    return false;
}

static bool is_same_copy(C266OwedCopy a, C266OwedCopy b)
{
    return a.from == b.from && a.x == b.x && a.y == b.y;
}

/* Equal copies side by side become one, since long lines are faster. */
void c266_backlog_pay(C266Backlog *backlog, int row, int first_column, int end_column)
{
    C266OwedCopy *copies = copies_in_row(backlog, row);
    int end = MIN(end_column, backlog->picture->ctu_columns);

    for (int column = MAX(first_column, 0); column < end;) {
        C266OwedCopy copy = copies[column];
        int first = column;

        while (column < end && is_same_copy(copies[column], copy))
            copies[column++] = (C266OwedCopy){0};
        if (copy.from)
            c266_picture_copy(backlog->picture, copy.from,
                              c266_picture_run_area(backlog->picture, first, row, column - first), copy.x, copy.y);
    }
}
