/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/frame/intake.h"

#include "encoder/input/changes.h"

/* For fewer changed CTUs than this, waking other threads takes longer than the matching. */
#define MIN_CTUS_TO_SHARE 8

typedef struct {
    C266Matcher *matcher;
    C266FrameJob *frame;
} Scan;

static void for_all_rows(C266Stages *stages, C266PieceFunc func, void *data, bool shared)
{
    c266_team_start(&stages->team, func, data, stages->config->ctu_rows, shared ? C266_MAX_THREADS : 0);
    c266_team_finish(&stages->team);
}

typedef bool (*CtuTest)(const C266FrameJob *frame, int address);

static bool has_changed(const C266FrameJob *frame, int address)
{
    return c266_ctu_has_changed(&frame->plan, address);
}

static bool has_work(const C266FrameJob *frame, int address)
{
    return c266_order_has_work(&frame->allotment.orders[address]);
}

typedef struct {
    C266Backlog *backlog;
    bool due[C266_MAX_CTU_ROWS];
} Payment;

static void pay_row(void *data, int row)
{
    Payment *payment = data;

    if (payment->due[row])
        c266_backlog_pay_row(payment->backlog, row);
}

/* Completes the source in and beside the rows that hold a CTU which passes the test. */
static void complete_source(C266Stages *stages, C266FrameJob *frame, CtuTest test)
{
    int columns = stages->config->ctu_columns, rows = stages->config->ctu_rows, count = 0;
    Payment payment = {.backlog = &frame->source_backlog};

    for (int row = 0; row < rows; row++) {
        if (!c266_backlog_owes_row(payment.backlog, row))
            continue;
        for (int i = MAX(row - 1, 0) * columns; i < MIN(row + 2, rows) * columns && !payment.due[row]; i++)
            payment.due[row] = test(frame, i);
        count += payment.due[row];
    }
    for_all_rows(stages, pay_row, &payment, count > 2);
}

static void import_row(void *data, int row)
{
    c266_import_row(data, row);
}

void c266_intake_import(C266Stages *stages, C266FrameJob *frame, const Crisp266Image *image, const C266Sources *sources)
{
    C266Import import = c266_import_begin(&stages->input, image, sources, &frame->source_backlog);

    for_all_rows(stages, import_row, &import, image != NULL);
    complete_source(stages, frame, has_changed);
}

static void scan_row(void *data, int row)
{
    const Scan *scan = data;

    c266_matcher_scan_row(scan->matcher, &scan->frame->plan, row, scan->frame->matches);
}

static void shrink_row(void *data, int row)
{
    const Scan *scan = data;

    c266_matcher_shrink_row(scan->matcher, &scan->frame->plan, row);
}

static void seek_flow_row(void *data, int row)
{
    const Scan *scan = data;

    c266_matcher_seek_flow_row(scan->matcher, row, scan->frame->matches);
}

void c266_intake_match(C266Stages *stages, C266FrameJob *frame)
{
    const C266FramePlan *plan = &frame->plan;
    int changed = 0;

    for (int i = 0; i < c266_ctu_count(stages->config); i++)
        changed += has_changed(frame, i);
    if (!stages->matcher)
        stages->matcher = c266_matcher_new(&stages->config->format, stages->venue->cpu);
    for_all_rows(stages, scan_row, &(Scan){stages->matcher, frame}, changed >= MIN_CTUS_TO_SHARE);
    if (c266_matcher_begin_flow(stages->matcher, plan, frame->matches)) {
        for_all_rows(stages, shrink_row, &(Scan){stages->matcher, frame}, true);
        for_all_rows(stages, seek_flow_row, &(Scan){stages->matcher, frame}, true);
    }
    c266_matcher_finish(stages->matcher, plan, stages->input.looks, frame->matches);
}

static void scan_sharpened_row(void *data, int row)
{
    const Scan *scan = data;

    c266_matcher_scan_sharpened_row(scan->matcher, &scan->frame->plan, row, scan->frame->matches);
}

void c266_intake_follow_orders(C266Stages *stages, C266FrameJob *frame)
{
    int count = 0;

    complete_source(stages, frame, has_work);
    for (int i = 0; frame->plan.has_coarse_graphics && i < c266_ctu_count(stages->config); i++) {
        const C266CtuOrder *order = &frame->allotment.orders[i];
        C266CtuMatches *found = &frame->matches->ctus[i];

        found->to_sharpen =
            order->goal == C266_CTU_SHARPEN || (order->may_be_coarse && found->whole && frame->allotment.sharpens);
        count += found->to_sharpen;
    }
    if (count > 0)
        for_all_rows(stages, scan_sharpened_row, &(Scan){stages->matcher, frame}, count >= MIN_CTUS_TO_SHARE);
}
