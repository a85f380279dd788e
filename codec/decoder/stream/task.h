/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoding of one picture, as jobs: each slice is parsed and reconstructed, and the loop filters follow.
 *
 * The caller's thread fills a task, launches it and later retires it. In between, only the jobs touch it. */
#pragma once

#include "coding/filters/loop_filters.h"
#include "coding/motion/derive.h"
#include "coding/residual/lmcs.h"
#include "coding/residual/reconstruct.h"
#include "coding/residual/residual.h"
#include "decoder/parse/slice_parser.h"
#include "decoder/stream/pictures.h"
#include "decoder/stream/splitter.h"
#include "syntax/headers/parse.h"
#include "syntax/headers/sei.h"

typedef struct {
    C266Pool *pool;
    C266Cpu cpu;
    C266Reconstructor *reconstructors[C266_MAX_THREADS];
} C266Workers;

typedef struct C266Task C266Task;

/* A slice, or the CTUs for which none came. */
typedef struct {
    C266Job parse_job, reconstruct_job;
    C266Task *task;
    C266Slice slice;
    C266SliceHeader header;
    C266Buffer data;
    C266Arena arena;
    int most_ctus;     /* that the arena has served */
    bool parses_ahead; /* in a job of its own, not between rows of the reconstruction */

    C266SliceParser *parser;
    int parsed_count;
    C266Progress parsed; /* parsed_count, for the other job */
    GError *error;

    alignas(64) int reconstructed_count;
    int derived_count;
    C266MotionHistory history;
    C266ReferenceRows needs; /* of the CTUs derived so far */
} C266SliceTask;

struct C266Task {
    C266Job finish_job;
    C266Workers *workers;
    C266DecodedPicture *picture;
    C266DecodedPicture *fallback; /* what lost CTUs are concealed from, or NULL for grey */
    GPtrArray *references;
    const C266Sps *sps;
    const C266Pps *pps;
    C266PictureHeader header;
    C266Lmcs lmcs;
    C266ScalingFactors scaling;
    C266Arena arena;
    C266BlockMap map;
    C266LoopFilters *filters;

    GPtrArray *slices; /* those from slice_count on are spare */
    int slice_count;
    size_t byte_count;
    GByteArray *covered; /* for each CTU, whether a slice has it */
    int covered_count;
    GArray *lost_ctus;

    C266PictureHash hash;
    bool keeps_modes;
    bool is_hidden; /* part of the refresh that a stream starts with */
    /* Damage that began before this picture number has been refreshed away. */
    int64_t refreshed_before;

    bool overlaps_others; /* other pictures are decoded meanwhile */
    bool filtered, filters_inline;
    atomic_int reconstructed_in_row[C266_MAX_CTUS_A_SIDE];
    int filtered_rows;
    int wrong_plane; /* the first that differs from the hash, or -1 */
    C266Progress ended_jobs;
};

C266Task *c266_task_new(C266Workers *workers);
void c266_task_free(C266Task *task);

/* Takes references of its own to the picture, the fallback and the parameter sets. */
bool c266_task_open(C266Task *task, C266DecodedPicture *picture, C266DecodedPicture *fallback,
                    const C266ActiveSets *sets, const C266PictureHeader *header, GError **error);

/* A slice with everything but its references and data. It counts once it is committed. */
C266SliceTask *c266_task_prepare_slice(C266Task *task, const C266SliceHeader *header, GError **error);
void c266_task_commit_slice(C266Task *task, const C266SliceTask *slice);
void c266_task_hold_reference(C266Task *task, C266DecodedPicture *picture);

/* Marks the picture as damaged, by a fault from the picture with that number. The first cause is kept. */
void c266_task_note_damage(C266Task *task, int64_t origin, const char *format, ...) G_GNUC_PRINTF(3, 4);

static inline bool c266_task_has_all_ctus(const C266Task *task)
{
    return task->covered_count == task->map.ctu_columns * task->map.ctu_rows;
}

void c266_task_launch(C266Task *task, bool overlaps_others);

static inline int c266_task_job_count(const C266Task *task)
{
    return task->slice_count + 1;
}

/* Waits for the jobs and settles the picture's damage. The tasks of its references must have been retired. */
void c266_task_finish(C266Task *task);
/* Lets go of the pictures and parameter sets of a task that is finished or was never launched. */
void c266_task_close(C266Task *task);

/* In schedule.c. */
void c266_task_submit_jobs(C266Task *task);
/* Before the launch: parses the slice here and now. False, and as if nothing had happened, if its data falls short. */
bool c266_slice_task_try_parse(C266SliceTask *slice);
