/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One frame on its way through the stages. */
#pragma once

#include "coding/filters/deblock.h"
#include "encoder/frame/parcel.h"
#include "encoder/headers/describe.h"
#include "encoder/rate/control.h"
#include "encoder/screen/search.h"
#include "encoder/trial/trial.h"

typedef struct C266FrameJob C266FrameJob;

/* What one thread of the pool works with. It is made when the thread first needs it. */
typedef struct {
    C266Search *search;
    C266Trial *trial;
    C266Deblocker *deblocker;
} C266Workbench;

/* Where frames are coded, and who gets them. It is the same for all frames of an encoder. */
typedef struct {
    C266Pool *pool;
    C266Cpu cpu;
    int frame_threads;
    /* Called on the thread that finishes a frame. */
    void (*deliver)(void *owner, C266Parcel *parcel);
    void *owner;
} C266Venue;

/* What the caller asked for. */
typedef struct {
    Crisp266FrameSettings settings;
    int64_t start_time;
    C266Parcel *parcel;
} C266FrameRequest;

/* What the CTUs of a slice have come to. */
typedef struct {
    int64_t photographic_area, graphic_area, qp_sum;
    int starved;
    uint64_t area[CRISP266_AREA_COUNT];
} C266SliceTally;

typedef struct {
    alignas(64) C266Job job;
    C266FrameJob *frame;
    C266Slice slice;
    C266SliceHeader header;
    C266SliceCoder coder;
    C266Pacer *pacer;
    C266Rect ctus;
    int next_row;
    double effort; /* a guess at its time, in no particular unit */
    /* Video: deblocked and published row by row, with a short reach, so that the next frame can follow closely. */
    bool streams;
    atomic_int final_lines; /* of the picture: its own samples above this are finished */
    double free_bins;
    C266SliceTally tally;
} C266SliceJob;

/* All that is written once the slices run. */
typedef struct {
    C266Workbench *workbenches; /* by thread, shared with the other frames */
    C266BlockMap map;
    C266Backlog backlog;
    C266SliceJob *slices;
    int slice_count;
    atomic_int slices_left;
    GByteArray *payload;
    size_t size;
    C266Progress done;
} C266Coding;

/* After the first three, each part is the result of one step, in this order, and later steps only read it. */
struct C266FrameJob {
    const C266Venue *venue;
    const C266Config *config;
    const C266StreamHeaders *sets;

    C266FrameRequest request;
    C266Occasion occasion;
    C266FramePlan plan;
    C266RefreshRows refresh;
    C266Backlog source_backlog;
    C266Outline outline;
    C266PictureHeader header;
    C266Matches *matches;
    C266Allotment allotment;
    C266Coding coding;
};

static inline bool c266_frame_job_is_keyframe(const C266FrameJob *frame)
{
    return frame->plan.ref_count == 0;
}

static inline bool c266_frame_job_overlaps(const C266FrameJob *frame)
{
    return frame->venue->frame_threads > 1;
}
