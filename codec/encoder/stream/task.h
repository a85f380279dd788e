/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One frame on its way through the encoder. */
#pragma once

#include "coding/filters/deblock.h"
#include "encoder/match/matches.h"
#include "encoder/screen/search.h"
#include "encoder/stream/header_writer.h"
#include "encoder/stream/pacer.h"
#include "encoder/stream/parameter_sets.h"
#include "encoder/trial/trial.h"

typedef struct C266Task C266Task;

/* What one thread of the pool works with. It is made when the thread first needs it. */
typedef struct {
    C266Search *search;
    C266Trial *trial;
    C266Deblocker *deblocker;
} C266Workbench;

/* A packet with the memory behind it. */
typedef struct {
    Crisp266Packet packet;
    GByteArray *bytes;
    C266Picture picture;
    Crisp266Image image;
    C266Progress done;
    GList link;
} C266Parcel;

typedef struct {
    alignas(64) C266Job job;
    C266Task *task;
    C266Slice slice;
    C266SliceHeader header;
    C266SliceCoder coder;
    C266Pacer pacer;
    C266Rect ctus;
    int next_row;
    double effort; /* a guess at its time, in no particular unit */
    /* Video: deblocked and published row by row, with a short reach, so that the next frame can follow closely. */
    bool streams;
    atomic_int final_lines; /* of the picture: its own samples above this are finished */
    double free_bins;
    int64_t photographic_area, graphic_area, qp_sum;
    uint64_t area[CRISP266_AREA_COUNT];
} C266SliceJob;

struct C266Task {
    const C266Config *config;
    const C266ParameterSets *sets;
    C266Pool *pool;
    C266Workbench *workbenches;
    C266Cpu cpu;
    bool overlaps; /* with other frames */
    /* Called on the thread that finishes the frame. It must end by advancing done. */
    void (*deliver)(C266Task *task);
    void *owner;

    C266BlockMap map;
    C266Backlog backlog, source_backlog;
    C266Matches *matches;
    C266CtuOrder *orders;
    C266SliceJob *slices;
    GByteArray *payload;

    Crisp266FrameSettings settings;
    int64_t start_time;
    C266Parcel *parcel;
    C266FramePlan plan;
    C266Reference references[C266_ENCODER_MAX_REFS];
    unsigned past_references; /* a bit for each that was kept for the long term */
    int32_t poc;
    /* In a refresh, the CTU rows above the first are clean already, and those up to the second become clean. */
    int refreshed_rows, clean_rows;
    C266PictureHeader header;
    bool weighs_whole_pictures; /* in a fade: each picture has one set of weights, so the common index can be used */
    C266SizeModel model;
    bool refines, sharpens; /* still areas are refined at all, and some in this frame */
    int slice_count;
    atomic_int slices_left;
    size_t size;
    C266Progress done;
};

/* Sets the plan's weighted references and the picture header. The plan and the references must be set.
 * A fade overrules the choice between P and B. */
void c266_task_describe_picture(C266Task *task, Crisp266FrameType type, int recovery_frames);
/* Divides the picture, and sets the slices' headers but for their quantisers. */
void c266_task_describe_slices(C266Task *task, bool whole);

/* Hands the slices to the pool, once their headers and pacers are set up. */
void c266_task_start(C266Task *task);
/* How much too short a finished slice is for its number of bins; negative if it has room to spare. */
double c266_slice_job_missing_bits(const C266SliceJob *job);

/* Once all slices are coded: makes the packet. */
void c266_task_assemble(C266Task *task);
/* Adds a CTU that has just been written to the areas of its slice. */
void c266_count_areas(C266SliceJob *job, const C266Ctu *ctu, bool refined);

static inline bool c266_task_is_keyframe(const C266Task *task)
{
    return task->plan.ref_count == 0;
}

static inline bool c266_task_row_is_intra(const C266Task *task, int row)
{
    return c266_task_is_keyframe(task) || (row >= task->refreshed_rows && row < task->clean_rows);
}
