/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/bucket.h"

static double drained(double fullness, const C266Promise *promise)
{
    return MAX(0, fullness * promise->rescale - promise->drain);
}

/* A lower bitrate shrinks the bucket with what is in it, so that it holds at once. */
C266Room c266_bucket_open(C266Bucket *bucket, const C266Config *config, const Crisp266FrameSettings *settings,
                          C266Time time)
{
    C266Room room = {.bitrate = config->level.bitrate,
                     .capacity = config->level.buffer,
                     .worst = bucket->fullness,
                     .expected = bucket->fullness};

    C266_ASSERT(bucket->promise_count < CRISP266_MAX_FRAME_THREADS);
    if (c266_has_bitrate(config)) {
        room.bitrate = MIN(room.bitrate, settings->bitrate * 1000.0);
        room.capacity = MIN(room.capacity, room.bitrate * settings->buffer_ms / 1000);
    }
    C266Promise *own = &bucket->promises[bucket->promise_count++];
    *own = (C266Promise){.rescale = room.bitrate < bucket->bitrate ? room.bitrate / bucket->bitrate : 1,
                         .drain = room.bitrate * time.gap};
    if (!c266_has_bucket(config))
        own->rescale = 0;
    room.is_new = bucket->bitrate > 0 && room.bitrate != bucket->bitrate;
    bucket->bitrate = room.bitrate;
    for (const C266Promise *promise = bucket->promises; promise <= own; promise++) {
        room.worst = drained(room.worst, promise) + promise->cap;
        room.expected = drained(room.expected, promise) + promise->expected;
    }
    room.interval = time.interval;
    room.frame_allowance = MIN(room.bitrate * room.interval, room.capacity);
    return room;
}

void c266_bucket_promise(C266Bucket *bucket, double cap, double expected)
{
    C266Promise *promise = &bucket->promises[bucket->promise_count - 1];

    promise->cap = cap;
    promise->expected = MIN(expected, cap);
}

void c266_bucket_settle(C266Bucket *bucket, double bits)
{
    C266_ASSERT(bucket->promise_count > 0);
    bucket->fullness = drained(bucket->fullness, &bucket->promises[0]) + (bucket->promises[0].cap > 0 ? bits : 0);
    bucket->promise_count--;
    memmove(bucket->promises, bucket->promises + 1, (size_t)bucket->promise_count * sizeof bucket->promises[0]);
}
