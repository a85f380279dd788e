/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides which frames are keyframes. */
#pragma once

#include "encoder/rate/order.h"

/* All zero is the state before a series' first frame. */
typedef struct {
    bool started;
    int64_t number; /* of the last keyframe */
    double time;
    double wanted_time; /* of the last one that a receiver asked for; 0 before any */
    bool owed;          /* another has asked since */
} C266Keyframes;

typedef struct {
    const C266Config *config;
    const Crisp266FrameSettings *settings;
    int64_t number;
    C266Time time;
    bool has_references;
    double pause; /* the seconds that the link needs after a keyframe */
} C266KeyQuestion;

/* For each frame, in order. */
C266Occasion c266_keyframes_advance(C266Keyframes *keyframes, const C266KeyQuestion *question);
