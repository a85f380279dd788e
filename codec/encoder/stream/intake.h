/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The passes over a frame's source that come before its slices, each on all threads. */
#pragma once

#include "encoder/stream/import.h"
#include "encoder/stream/references.h"
#include "encoder/stream/task.h"
#include "encoder/stream/team.h"

typedef struct {
    const C266Config *config;
    C266Team *team;
    C266Cpu cpu;
    C266InputDsp dsp;
    C266FingerprintKey key;
    C266Matcher *matcher; /* made for the first frame */
} C266Intake;

void c266_intake_init(C266Intake *intake, const C266Config *config, C266Team *team, C266Cpu cpu);
void c266_intake_clear(C266Intake *intake);

/* These go in order, once the task has its plan. Without an image, the latest source is repeated. */
void c266_intake_import(C266Intake *intake, C266Task *task, const Crisp266Image *image, C266StoredPicture *picture,
                        const C266References *references, C266CtuLook *looks);
void c266_intake_match(C266Intake *intake, C266Task *task);
/* Once the task has its orders: does the same for unchanged CTUs that have work. */
void c266_intake_follow_orders(C266Intake *intake, C266Task *task);
