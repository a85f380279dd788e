/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stands in for POSIX threads where there is only one. The job pool then runs every job on the caller's. */
#pragma once

#include <errno.h>
#include <stdlib.h>

#define pthread_t int
#define pthread_mutex_t int
#define pthread_cond_t int

#define pthread_create(thread, attributes, function, data) ((void)(function), EAGAIN)
#define pthread_join(thread, result) ((void)(thread))

#define pthread_mutex_init(mutex, attributes) ((void)(mutex))
#define pthread_mutex_destroy(mutex) ((void)(mutex))
#define pthread_mutex_lock(mutex) ((void)(mutex))
#define pthread_mutex_unlock(mutex) ((void)(mutex))

#define pthread_cond_init(condition, attributes) ((void)(condition))
#define pthread_cond_destroy(condition) ((void)(condition))
#define pthread_cond_signal(condition) ((void)(condition))
#define pthread_cond_broadcast(condition) ((void)(condition))
/* Nobody could end the wait. */
#define pthread_cond_wait(condition, mutex) ((void)(condition), abort())
