/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/arena.h"
#include "base/backlog.h"
#include "base/jobs.h"

enum {
    STAGES = 8,
    STEPS = 200
};

/* Each stage may take a step only after the one before has. */
typedef struct Stage {
    C266Job job;
    C266Pool *pool;
    struct Stage *before;
    C266Progress done;
    int values[STEPS];
} Stage;

static void run_stage(C266Job *job, int worker)
{
    Stage *stage = (Stage *)job;

    g_assert_cmpint(worker, <, c266_pool_threads(stage->pool));
    for (int step = c266_progress_get(&stage->done); step < STEPS; step++) {
        if (stage->before && !c266_pool_await(stage->pool, job, &stage->before->done, step + 1))
            return;
        stage->values[step] = stage->before ? stage->before->values[step] + 1 : step;
        c266_pool_advance(stage->pool, &stage->done, step + 1);
    }
}

static void run_pipeline(int threads, bool with_guest)
{
    C266Pool *pool = c266_pool_new(threads, with_guest);
    Stage *stages = g_new0(Stage, STAGES);

    /* The last stage goes first, so every one of them has to park. */
    for (int i = STAGES - 1; i >= 0; i--) {
        stages[i].job = (C266Job){.run = run_stage, .priority = -i};
        stages[i].pool = pool;
        stages[i].before = i ? &stages[i - 1] : NULL;
        c266_pool_submit(pool, &stages[i].job);
    }
    c266_pool_wait(pool, &stages[STAGES - 1].done, STEPS);
    c266_pool_free(pool);
    for (int step = 0; step < STEPS; step++)
        g_assert_cmpint(stages[STAGES - 1].values[step], ==, step + STAGES - 1);
    g_free(stages);
}

static void test_jobs_wait_for_each_other(void)
{
    for (int threads = 1; threads <= 4; threads++) {
        run_pipeline(threads, false);
        run_pipeline(threads, true);
    }
}

static void count_run(C266Job *job, int worker G_GNUC_UNUSED)
{
    Stage *stage = (Stage *)job;

    c266_pool_add(stage->pool, &stage->done, 1);
}

static void test_only_waiting_jobs_are_withdrawn(void)
{
    C266Pool *pool = c266_pool_new(1, true);
    Stage stages[2] = {{.job.run = count_run, .pool = pool}, {.job.run = count_run, .pool = pool}};

    c266_pool_submit(pool, &stages[0].job);
    c266_pool_submit(pool, &stages[1].job);
    g_assert_true(c266_pool_withdraw(pool, &stages[0].job));
    c266_pool_wait(pool, &stages[1].done, 1);
    g_assert_false(c266_pool_withdraw(pool, &stages[1].job));
    g_assert_cmpint(c266_progress_get(&stages[0].done), ==, 0);
    c266_pool_free(pool);
}

static void test_backlog_copies_when_paid(void)
{
    const C266PictureFormat format = {200, 8, C266_CHROMA_444, 8, 6};
    C266Picture from, to;
    C266Backlog backlog;

    g_assert_true(c266_picture_init_guided(&from, &format, NULL) && c266_picture_init_guided(&to, &format, NULL));
    for (int i = 0; i < 4 * format.width * format.height; i++) {
        int plane = i % 4, x = i / 4 % format.width, y = i / 4 / format.width;

        *c266_picture_at(&from, plane, x, y) = (uint8_t)x;
        *c266_picture_at(&to, plane, x, y) = 255;
    }
    from.stamps[3] = 7;
    c266_backlog_init(&backlog, 4);
    backlog.picture = &to;
    c266_backlog_set(&backlog, 0, (C266OwedCopy){&from, 5, 0});
    c266_backlog_set(&backlog, 1, (C266OwedCopy){&from, -9, 0});
    c266_backlog_inherit(&backlog, &from, 3);
    g_assert_cmpuint(to.stamps[3], ==, 7);

    c266_backlog_pay(&backlog, 0, -3, 3);
    g_assert_true(c266_backlog_owes_row(&backlog, 0));
    for (int x = 0; x < format.width; x++)
        g_assert_cmpint(*c266_guide_at(&to, x, 7), ==, x < 64 ? x + 5 : x < 128 ? x - 9 : 255);
    c266_backlog_pay_row(&backlog, 0);
    g_assert_false(c266_backlog_owes_row(&backlog, 0));
    g_assert_cmpint(*c266_picture_at(&to, 2, 199, 7), ==, 199);
    c266_backlog_clear(&backlog);
    c266_picture_clear(&from);
    c266_picture_clear(&to);
}

static void test_inherit_copies_where_stamps_differ(void)
{
    const C266PictureFormat format = {200, 40, C266_CHROMA_420, 10, 6};
    static const C266Stamp stamps[2][4] = {{1, 2, C266_STAMP_UNKNOWN, 4}, {1, 9, C266_STAMP_UNKNOWN, 8}};
    C266Picture pictures[2];

    for (int i = 0; i < 2; i++) {
        g_assert_true(c266_picture_init(&pictures[i], &format, NULL));
        memcpy(pictures[i].stamps, stamps[i], sizeof stamps[i]);
        for (const C266Plane *plane = pictures[i].planes; plane < pictures[i].planes + 3; plane++)
            memset(plane->data, i, (size_t)(plane->stride * plane->height));
    }
    c266_picture_inherit(&pictures[0], &pictures[1], 0, 0, 4);
    for (int x = 0; x < format.width; x++) {
        g_assert_cmpint(*c266_picture_at(&pictures[0], 0, x, 39), ==, x >= 64);
        g_assert_cmpint(*c266_picture_at(&pictures[0], 2, x / 2, 19), ==, x >= 64);
    }
    g_assert_cmpmem(pictures[0].stamps, sizeof stamps[1], stamps[1], sizeof stamps[1]);
    c266_picture_clear(&pictures[0]);
    c266_picture_clear(&pictures[1]);
}

static void test_arena_reuses_its_chunks(void)
{
    C266Arena arena = {0};
    void *first = c266_arena_take(&arena, 100);
    C266Arena mark = arena;
    void *second = c266_arena_take(&arena, C266_ARENA_MAX_PIECE);

    c266_arena_rewind(&arena, mark);
    g_assert_true(c266_arena_take(&arena, C266_ARENA_MAX_PIECE) == second);
    c266_arena_reset(&arena);
    g_assert_true(c266_arena_take(&arena, 1) == first);
    c266_arena_clear(&arena);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/base/jobs-wait-for-each-other", test_jobs_wait_for_each_other);
    g_test_add_func("/base/only-waiting-jobs-are-withdrawn", test_only_waiting_jobs_are_withdrawn);
    g_test_add_func("/base/backlog-copies-when-paid", test_backlog_copies_when_paid);
    g_test_add_func("/base/inherit-copies-where-stamps-differ", test_inherit_copies_where_stamps_differ);
    g_test_add_func("/base/arena-reuses-its-chunks", test_arena_reuses_its_chunks);
    return g_test_run();
}
