/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a few sampled lines of the changed CTUs tell about a whole frame. */
#pragma once

#include "encoder/plan.h"
#include "syntax/headers/picture_header.h"

#define C266_PROBE_RUNS 96

typedef struct {
    int count;
    uint16_t x[C266_PROBE_RUNS], y[C266_PROBE_RUNS];
} C266Probe;

typedef struct {
    int log2_denominator;
    C266Weight newest; /* for the newest reference */
    int other_ref;     /* in a dissolve, the reference that is mixed with it; else 0 */
    C266Weight other;
} C266Fade;

void c266_probe_init(C266Probe *probe, const C266FramePlan *plan);

/* ph_joint_cbcr_sign_flag: whether the details of the two chroma planes run against each other. */
bool c266_probe_chroma_opposed(const C266Probe *probe, const C266FramePlan *plan);
/* Whether the frame is largely its newest reference, made brighter or darker. */
bool c266_probe_fade(const C266Probe *probe, const C266FramePlan *plan, C266Fade *fade);
/* Whether it goes on along the line from another reference, one of the first ref_count, through the newest. */
bool c266_probe_dissolve(const C266Probe *probe, const C266FramePlan *plan, int ref_count, C266Fade *fade);
