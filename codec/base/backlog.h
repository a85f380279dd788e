/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Copies into a picture that are put off, because nothing reads those CTUs yet. */
#pragma once

#include "base/picture.h"

typedef struct {
    const C266Picture *from; /* NULL where nothing is owed */
    int16_t x, y;            /* from the CTU to what it copies, in luma samples */
} C266OwedCopy;

/* Different rows may be worked on by different threads. */
typedef struct {
    C266Picture *picture;
    C266OwedCopy *copies; /* for each CTU */
} C266Backlog;

void c266_backlog_init(C266Backlog *backlog, int ctu_count);
void c266_backlog_clear(C266Backlog *backlog);

/* The picture that is copied from must stay as it is until the copy is made. The caller sets the CTU's stamp. */
static inline void c266_backlog_set(C266Backlog *backlog, int address, C266OwedCopy copy)
{
    backlog->copies[address] = copy;
}

/* As c266_picture_inherit(), for one CTU. Its stamp changes at once. */
void c266_backlog_inherit(C266Backlog *backlog, const C266Picture *from, int address);

bool c266_backlog_owes_row(const C266Backlog *backlog, int row);
/* Makes the copies from one column up to another. Both may lie outside the picture. */
void c266_backlog_pay(C266Backlog *backlog, int row, int first_column, int end_column);

static inline void c266_backlog_pay_row(C266Backlog *backlog, int row)
{
    c266_backlog_pay(backlog, row, 0, backlog->picture->ctu_columns);
}
