/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One pool of threads serves every kind of parallelism.
 *
 * A job never blocks. When it needs something that is not ready, it parks on a progress counter and returns;
 * the pool calls it again once the counter has got far enough. So a job keeps its position in its own struct. */
#pragma once

#include <stdatomic.h>

#include "base/common.h"

#define C266_MAX_THREADS 64

typedef struct C266Pool C266Pool;
typedef struct C266Job C266Job;

/* A counter that only grows between resets. All zero is a valid initial state. */
typedef struct {
    atomic_int value;
    C266Job *parked;
} C266Progress;

/* worker is below the pool's thread count, and no two running jobs share it: use it to pick scratch memory. */
typedef void (*C266JobFunc)(C266Job *job, int worker);

/* Embed it in the job's own state. The pool does not touch a job after calling it. */
struct C266Job {
    C266JobFunc run;
    int64_t priority; /* lowest first; equal ones in order of arrival */
    int awaited;
    C266Job *next;
};

/* At most "threads" jobs run at once (0: one for each CPU). With a guest, one of those places is kept for the
 * thread that calls c266_pool_wait(), which saves a hand-over; jobs of a one-thread pool then run only there. */
C266Pool *c266_pool_new(int threads, bool with_guest);
/* No job may be queued, parked or running, other than one that is just returning. */
void c266_pool_free(C266Pool *pool);
int c266_pool_threads(const C266Pool *pool);

void c266_pool_submit(C266Pool *pool, C266Job *job);
/* Takes a job back if it is still waiting for a thread, and says whether it was. */
bool c266_pool_withdraw(C266Pool *pool, C266Job *job);

/* True if progress has reached value. If not, the job is parked and must return without touching its state. */
bool c266_pool_await(C266Pool *pool, C266Job *job, C266Progress *progress, int value);

/* For threads outside the pool: returns when progress has reached value, running jobs meanwhile as the guest. */
void c266_pool_wait(C266Pool *pool, C266Progress *progress, int value);

/* Raises progress to value, or by amount. A waiter may free the counter as soon as it sees the new value. */
void c266_pool_advance(C266Pool *pool, C266Progress *progress, int value);
int c266_pool_add(C266Pool *pool, C266Progress *progress, int amount);

static inline int c266_progress_get(const C266Progress *progress)
{
    return atomic_load_explicit(&progress->value, memory_order_acquire);
}

/* Nothing may be waiting on it. */
static inline void c266_progress_reset(C266Progress *progress)
{
    C266_ASSERT(!progress->parked);
    atomic_store_explicit(&progress->value, 0, memory_order_relaxed);
}
