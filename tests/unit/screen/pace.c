/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The meter that keeps a frame's work within its allowance, against a search that only pretends to work. */
#include "encoder/screen/pace.h"

#include "encoder/screen/tuning.h"

#define COLUMNS 30
#define ROWS 17

typedef struct {
    double work;
    int most_haste;
} Outcome;

/* Each CTU takes so many times the preset's allowance without haste, and a fifth less with each step. */
static Outcome run_frame(C266Effort effort, double demand, float load)
{
    static C266SliceCoder coder;
    static C266Trial trial;
    const C266FramePlan plan = {.effort = effort};
    const C266CtuPlan ctu_plan = {.qp = 30};
    const C266Matches matches = {.columns = COLUMNS, .rows = ROWS, .load = load * COLUMNS * ROWS};
    double allowance = c266_screen_tuning(C266_EFFORT_FAST)->work_for_ctu;
    Outcome outcome = {0};

    coder.meter = (C266Meter){0};
    trial = (C266Trial){.plan = &plan, .ctu_plan = &ctu_plan, .coder = &coder};
    for (int i = 0; i < COLUMNS * ROWS; i++) {
        trial.haste = c266_pace_choose_haste(&trial, &matches);
        trial.work = (int)(demand * allowance * pow(0.8, trial.haste));
        c266_pace_count(&trial, load);
        outcome.work += trial.work / (allowance * COLUMNS * ROWS);
        outcome.most_haste = MAX(outcome.most_haste, trial.haste);
    }
    return outcome;
}

static void test_light_frames_are_not_hurried(void)
{
    g_assert_cmpint(run_frame(C266_EFFORT_FAST, 0.7, 25e3F).most_haste, ==, 0);
}

static void test_heavy_frames_keep_the_allowance(void)
{
    for (int load = 25000; load <= 200000; load *= 2) {
        g_assert_cmpfloat_with_epsilon(run_frame(C266_EFFORT_FAST, 1.4, (float)load).work, 1, 0.05);
        g_assert_cmpfloat_with_epsilon(run_frame(C266_EFFORT_FAST, 2.1, (float)load).work, 1, 0.05);
    }
}

static void test_slow_takes_its_time(void)
{
    g_assert_cmpint(run_frame(C266_EFFORT_SLOW, 10, 100e3F).most_haste, ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/pace/light-frames-are-not-hurried", test_light_frames_are_not_hurried);
    g_test_add_func("/pace/heavy-frames-keep-the-allowance", test_heavy_frames_keep_the_allowance);
    g_test_add_func("/pace/slow-takes-its-time", test_slow_takes_its_time);
    return g_test_run();
}
