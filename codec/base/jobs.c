/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/jobs.h"

#include "base/processors.h"

/* Not GMutex: ThreadSanitizer cannot see GLib's futex-based locks. */
#include <pthread.h>

/* The stages of a frame follow each other within microseconds, sooner than a sleeping thread wakes. */
#define SPINS_BEFORE_SLEEP 2000

typedef struct {
    C266Pool *pool;
    pthread_t thread;
    int index;
} Worker;

struct C266Pool {
    pthread_mutex_t lock;
    pthread_cond_t work_queued, waiter_news;
    atomic_uint events; /* counts everything that could end a wait */
    C266Job *queue;
    int threads, worker_count;
    bool guest_place_free, stopping;
    Worker workers[C266_MAX_THREADS];
};

static void enqueue(C266Pool *pool, C266Job *job)
{
    C266Job **link = &pool->queue;

    while (*link && (*link)->priority <= job->priority)
        link = &(*link)->next;
    job->next = *link;
    *link = job;
    pthread_cond_signal(&pool->work_queued);
}

static void announce_and_unlock(C266Pool *pool)
{
    atomic_fetch_add_explicit(&pool->events, 1, memory_order_relaxed);
    pthread_cond_broadcast(&pool->waiter_news);
    pthread_mutex_unlock(&pool->lock);
}

static void run_next(C266Pool *pool, int worker)
{
    C266Job *job = pool->queue;

    pool->queue = job->next;
    pthread_mutex_unlock(&pool->lock);
    job->run(job, worker);
    pthread_mutex_lock(&pool->lock);
}

static void idle(C266Pool *pool, pthread_cond_t *condition, int spins)
{
    unsigned seen = atomic_load_explicit(&pool->events, memory_order_relaxed);

    pthread_mutex_unlock(&pool->lock);
    for (int i = 0; i < spins && atomic_load_explicit(&pool->events, memory_order_relaxed) == seen; i++) {
#ifdef __x86_64__
        if (i % 4 == 0)
            __builtin_ia32_pause();
#endif
    }
    pthread_mutex_lock(&pool->lock);
    if (atomic_load_explicit(&pool->events, memory_order_relaxed) == seen)
        pthread_cond_wait(condition, &pool->lock);
}

static void *work(void *data)
{
    const Worker *worker = data;
    C266Pool *pool = worker->pool;

    pthread_mutex_lock(&pool->lock);
    while (!pool->stopping) {
        if (pool->queue)
            run_next(pool, worker->index);
        else
            idle(pool, &pool->work_queued, SPINS_BEFORE_SLEEP);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

C266Pool *c266_pool_new(int threads, bool with_guest)
{
    C266Pool *pool = g_new0(C266Pool, 1);

    pool->threads = c266_clip(threads > 0 ? threads : c266_usable_processors(), 1, C266_MAX_THREADS);
    pool->guest_place_free = with_guest;
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->work_queued, NULL);
    pthread_cond_init(&pool->waiter_news, NULL);
    for (int index = with_guest; index < pool->threads; index++) {
        Worker *worker = &pool->workers[pool->worker_count];

        *worker = (Worker){.pool = pool, .index = index};
        if (pthread_create(&worker->thread, NULL, work, worker) == 0)
            pool->worker_count++;
    }
    if (pool->worker_count == 0)
        pool->guest_place_free = true;
    return pool;
}

void c266_pool_free(C266Pool *pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    C266_ASSERT(!pool->queue);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->work_queued);
    announce_and_unlock(pool);
    for (int i = 0; i < pool->worker_count; i++)
        pthread_join(pool->workers[i].thread, NULL);
    pthread_cond_destroy(&pool->waiter_news);
    pthread_cond_destroy(&pool->work_queued);
    pthread_mutex_destroy(&pool->lock);
    g_free(pool);
}

int c266_pool_threads(const C266Pool *pool)
{
    return pool->threads;
}

void c266_pool_submit(C266Pool *pool, C266Job *job)
{
    pthread_mutex_lock(&pool->lock);
    enqueue(pool, job);
    announce_and_unlock(pool);
}

bool c266_pool_withdraw(C266Pool *pool, C266Job *job)
{
    pthread_mutex_lock(&pool->lock);
    C266Job **link = &pool->queue;

    while (*link && *link != job)
        link = &(*link)->next;

    bool queued = *link;
    if (queued)
        *link = job->next;
    pthread_mutex_unlock(&pool->lock);
    return queued;
}

bool c266_pool_await(C266Pool *pool, C266Job *job, C266Progress *progress, int value)
{
    if (c266_progress_get(progress) >= value)
        return true;

    pthread_mutex_lock(&pool->lock);
    bool reached = c266_progress_get(progress) >= value;
    if (!reached) {
        job->awaited = value;
        job->next = progress->parked;
        progress->parked = job;
    }
    pthread_mutex_unlock(&pool->lock);
    return reached;
}

void c266_pool_wait(C266Pool *pool, C266Progress *progress, int value)
{
    pthread_mutex_lock(&pool->lock);
    while (c266_progress_get(progress) < value) {
        if (pool->queue && pool->guest_place_free) {
            pool->guest_place_free = false;
            run_next(pool, 0);
            pool->guest_place_free = true;
            pthread_cond_broadcast(&pool->waiter_news);
        } else {
            idle(pool, &pool->waiter_news, pool->guest_place_free ? SPINS_BEFORE_SLEEP : 0);
        }
    }
    pthread_mutex_unlock(&pool->lock);
}

/* The store comes last, because whoever sees it may free the counter. */
static void publish(C266Pool *pool, C266Progress *progress, int value)
{
    for (C266Job **link = &progress->parked; *link;) {
        C266Job *job = *link;

        if (job->awaited <= value) {
            *link = job->next;
            enqueue(pool, job);
        } else {
            link = &job->next;
        }
    }
    atomic_store_explicit(&progress->value, value, memory_order_release);
}

void c266_pool_advance(C266Pool *pool, C266Progress *progress, int value)
{
    pthread_mutex_lock(&pool->lock);
    if (value > c266_progress_get(progress))
        publish(pool, progress, value);
    announce_and_unlock(pool);
}

int c266_pool_add(C266Pool *pool, C266Progress *progress, int amount)
{
    C266_ASSERT(amount >= 0);
    pthread_mutex_lock(&pool->lock);
    int value = c266_progress_get(progress) + amount;
    publish(pool, progress, value);
    announce_and_unlock(pool);
    return value;
}
