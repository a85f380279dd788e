/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The stages with their state between frames, and the calls that lead a frame through them.
 *
 * For each frame, one frame at a time: analyse, allot, code. Settle follows once it is done, in the frames' order. */
#pragma once

#include "encoder/frame/chores.h"
#include "encoder/frame/job.h"

typedef struct {
    const C266Venue *venue;
    const C266Config *config;
    const C266StreamHeaders *sets;
    C266Input input;
    C266Matcher *matcher; /* made for the first frame */
    C266RateControl *rate;
    C266Team team;
    C266Chores chores;
    C266Workbench workbenches[C266_MAX_THREADS];
} C266Stages;

/* The pictures that a frame is given. */
typedef struct {
    C266CodedPicture *current;
    const C266CodedPicture *refs[C266_ENCODER_MAX_REFS];
    unsigned passing_refs;
    C266Outline outline; /* with the picture order count and the references */
    C266Sources sources;
} C266FramePictures;

/* Rate control outlasts the stages, and is restarted for them. */
void c266_stages_init(C266Stages *stages, const C266Venue *venue, const C266Config *config,
                      const C266StreamHeaders *sets, C266RateControl *rate);
/* All frames must be settled. */
void c266_stages_clear(C266Stages *stages);

/* A job starts all zero, and gets its memory when it is first used. */
bool c266_frame_job_equip(C266FrameJob *frame, C266Stages *stages, GError **error);
void c266_frame_job_clear(C266FrameJob *frame);

/* Imports, plans and matches. It needs nothing of the frames in the works. The chores must be finished. */
void c266_stages_analyse(C266Stages *stages, C266FrameJob *frame, const Crisp266Image *image,
                         const C266FramePictures *pictures);
/* Gives the CTUs their orders and the slices their shares. */
void c266_stages_allot(C266Stages *stages, C266FrameJob *frame);
/* Starts the slices. Unless frames overlap, returns once the frame is delivered. */
void c266_stages_code(C266FrameJob *frame);
/* After that. unused is memory that the next frame will be the first to write, or NULL. */
void c266_stages_start_chores(C266Stages *stages, C266FrameJob *frame, C266CodedPicture *unused);
/* Waits for the frame, and lets the stages learn from it. */
void c266_stages_settle(C266Stages *stages, C266FrameJob *frame);

/* How many CTUs' worth of an allotted frame no reference holds, and may be shown again. */
float c266_lasting_novelty(const C266FrameJob *frame);
