/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GLib builds its locks on futexes, which ThreadSanitizer cannot see. These stand in front of them, and tell it. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#include <dlfcn.h>
#include <glib.h>
#include <sanitizer/tsan_interface.h>

#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

static __typeof__(&g_mutex_lock) real_lock, real_unlock;

/* Before the first thread, but GLib's own constructors may come earlier still. */
static void find_real_functions(void)
{
    if (real_lock)
        return;
    real_unlock = REAL(g_mutex_unlock);
    real_lock = REAL(g_mutex_lock);
}

void g_mutex_lock(GMutex *mutex)
{
    find_real_functions();
    real_lock(mutex);
    __tsan_acquire(mutex);
}

gboolean g_mutex_trylock(GMutex *mutex)
{
    gboolean locked = REAL(g_mutex_trylock)(mutex);

    if (locked)
        __tsan_acquire(mutex);
    return locked;
}

void g_mutex_unlock(GMutex *mutex)
{
    find_real_functions();
    __tsan_release(mutex);
    real_unlock(mutex);
}

void g_cond_wait(GCond *cond, GMutex *mutex)
{
    __tsan_release(mutex);
    REAL(g_cond_wait)(cond, mutex);
    __tsan_acquire(mutex);
}

gboolean g_cond_wait_until(GCond *cond, GMutex *mutex, gint64 end_time)
{
    __tsan_release(mutex);
    gboolean signalled = REAL(g_cond_wait_until)(cond, mutex, end_time);
    __tsan_acquire(mutex);
    return signalled;
}

/* GLib calls its own locks directly, so the queues of its thread pools need the same. */
typedef struct {
    GFunc func;
    gpointer user_data;
} PoolWork;

static void run_pool_work(gpointer item, gpointer data)
{
    PoolWork *work = data;

    __tsan_acquire(work);
    work->func(item, work->user_data);
    __tsan_release(&work->user_data);
}

GThreadPool *g_thread_pool_new(GFunc func, gpointer user_data, gint max_threads, gboolean exclusive, GError **error)
{
    PoolWork *work = g_new(PoolWork, 1);

    *work = (PoolWork){func, user_data};
    return REAL(g_thread_pool_new)(run_pool_work, work, max_threads, exclusive, error);
}

gboolean g_thread_pool_push(GThreadPool *pool, gpointer data, GError **error)
{
    if (pool->func == run_pool_work)
        __tsan_release(pool->user_data);
    return REAL(g_thread_pool_push)(pool, data, error);
}

void g_thread_pool_free(GThreadPool *pool, gboolean immediate, gboolean wait_)
{
    PoolWork *work = pool->func == run_pool_work && wait_ ? pool->user_data : NULL;

    REAL(g_thread_pool_free)(pool, immediate, wait_);
    if (work)
        __tsan_acquire(&work->user_data);
    g_free(work);
}
