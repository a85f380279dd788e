/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps of a frame that have files of their own, in their order. */
#pragma once

#include "encoder/frame/job.h"
#include "encoder/input/probe.h"

/* plan.c: makes the plan and begins the outline. The request must be set. */
void c266_plan_frame(C266FrameJob *frame, C266CodedPicture *picture, const C266Outline *outline,
                     const C266CodedPicture *const *refs);
/* The same, once the source is imported: chooses the frame's type and its weights. */
void c266_plan_prediction(C266FrameJob *frame, const C266CtuLook *looks);
/* fade.c: in a fade or dissolve, adds the weighted references to the plan and the outline. */
void c266_plan_fade(C266FrameJob *frame, const C266Probe *probe);

/* slicing.c: once each CTU has its order, divides the picture and sets the slices' headers but for their quantisers. */
void c266_divide_frame(C266FrameJob *frame);
/* The same, once the slices have their pacers: guesses at their time, and decides which of them stream. */
void c266_weigh_slices(C266FrameJob *frame);

/* slice_job.c: hands the slices to the pool. */
void c266_start_slices(C266FrameJob *frame);
/* ctu_job.c: carries out the order for one CTU, and writes it. The plan must have its reach. */
void c266_code_ctu(C266SliceJob *job, const C266Workbench *bench, C266CtuPlan *plan, int column, int row);
/* The same: undoes what coding a CTU has left in the picture. */
void c266_forget_ctu(C266FrameJob *frame, int address);
/* The same: how much too short a finished slice is for its number of bins; negative if it has room to spare. */
double c266_slice_missing_bits(const C266SliceJob *job);
/* areas.c: adds a CTU that has just been written to the areas of its slice. */
void c266_count_areas(C266SliceJob *job, const C266Ctu *ctu, bool sharpened);

/* assemble.c: once all slices are coded, makes the packet. */
void c266_assemble_packet(C266FrameJob *frame);
