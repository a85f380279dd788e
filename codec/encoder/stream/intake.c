/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/stream/intake.h"

/* For fewer changed CTUs than this, waking other threads takes longer than the matching. */
#define MIN_CTUS_TO_SHARE 8

typedef struct {
    const C266Matcher *matcher;
    C266Task *task;
} Scan;

void c266_intake_init(C266Intake *intake, const C266Config *config, C266Team *team, C266Cpu cpu)
{
    *intake = (C266Intake){.config = config, .team = team, .cpu = cpu};
    c266_input_dsp_init(&intake->dsp, config->format.bit_depth, cpu);
}

void c266_intake_clear(C266Intake *intake)
{
    g_clear_pointer(&intake->matcher, c266_matcher_free);
    c266_fingerprint_key_clear(&intake->key);
}

static void for_all_rows(C266Intake *intake, C266PieceFunc func, void *data, bool shared)
{
    c266_team_start(intake->team, func, data, intake->config->ctu_rows, shared ? C266_MAX_THREADS : 0);
    c266_team_finish(intake->team);
}

typedef bool (*CtuTest)(const C266Task *task, int address);

static bool has_changed(const C266Task *task, int address)
{
    const C266FramePlan *plan = &task->plan;

    return plan->ref_count == 0 || !c266_same_ctu(&plan->current->source, &plan->refs[0]->source, address);
}

static bool has_work(const C266Task *task, int address)
{
    return task->orders[address].complexity > 0;
}

typedef struct {
    C266Backlog *backlog;
    bool due[CRISP266_MAX_SIDE / C266_ENCODER_CTU];
} Payment;

static void pay_row(void *data, int row)
{
    Payment *payment = data;

    if (payment->due[row])
        c266_backlog_pay_row(payment->backlog, row);
}

/* Completes the source in and beside the rows that hold a CTU which passes the test. */
static void complete_source(C266Intake *intake, C266Task *task, CtuTest test)
{
    int columns = intake->config->ctu_columns, rows = intake->config->ctu_rows, count = 0;
    Payment payment = {.backlog = &task->source_backlog};

    for (int row = 0; row < rows; row++) {
        if (!c266_backlog_owes_row(payment.backlog, row))
            continue;
        for (int i = MAX(row - 1, 0) * columns; i < MIN(row + 2, rows) * columns && !payment.due[row]; i++)
            payment.due[row] = test(task, i);
        count += payment.due[row];
    }
    for_all_rows(intake, pay_row, &payment, count > 2);
}

static void import_row(void *data, int row)
{
    c266_import_row(data, row);
}

void c266_intake_import(C266Intake *intake, C266Task *task, const Crisp266Image *image, C266StoredPicture *picture,
                        const C266References *references, C266CtuLook *looks)
{
    C266Import work = {
        .unpacker = {intake->config, &intake->dsp, image, &picture->coded.source},
        .prints = picture->prints,
        .key = &intake->key,
        .previous = references->latest,
        .older = references->list,
        .older_count = references->count,
        .backlog = &task->source_backlog,
        .stamp = picture->coded.frame.stamp,
        .looks = looks,
    };

    task->source_backlog.picture = &picture->coded.source;
    if (image)
        c266_fingerprint_key_prepare(&intake->key, image->format);
    for_all_rows(intake, import_row, &work, image != NULL);
    complete_source(intake, task, has_changed);
}

static void scan_row(void *data, int row)
{
    const Scan *scan = data;

    c266_matcher_scan_row(scan->matcher, &scan->task->plan, row, scan->task->matches);
}

void c266_intake_match(C266Intake *intake, C266Task *task)
{
    const C266FramePlan *plan = &task->plan;
    int changed = 0;

    for (int i = 0; i < intake->config->ctu_columns * intake->config->ctu_rows; i++)
        changed += has_changed(task, i);
    if (!intake->matcher)
        intake->matcher = c266_matcher_new(&intake->config->format, intake->cpu);
    for_all_rows(intake, scan_row, &(Scan){intake->matcher, task}, changed >= MIN_CTUS_TO_SHARE);
    c266_matcher_finish(intake->matcher, plan, task->matches);
}

static void scan_sharpened_row(void *data, int row)
{
    const Scan *scan = data;

    c266_matcher_scan_sharpened_row(scan->matcher, &scan->task->plan, row, scan->task->matches);
}

void c266_intake_follow_orders(C266Intake *intake, C266Task *task)
{
    int count = 0;

    complete_source(intake, task, has_work);
    for (int i = 0; task->plan.has_coarse_graphics && i < intake->config->ctu_columns * intake->config->ctu_rows; i++) {
        const C266CtuOrder *order = &task->orders[i];
        C266CtuMatches *found = &task->matches->ctus[i];

        found->to_sharpen = order->goal == C266_CTU_SHARPEN || (order->renewable && found->whole && task->sharpens);
        count += found->to_sharpen;
    }
    if (count > 0)
        for_all_rows(intake, scan_sharpened_row, &(Scan){intake->matcher, task}, count >= MIN_CTUS_TO_SHARE);
}
