/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frames that share one set of parameters, and all the memory that they need. */
#pragma once

#include "encoder/stream/allocation.h"
#include "encoder/stream/references.h"
#include "encoder/stream/shares.h"

/* What outlasts a change of parameters. */
typedef struct {
    C266Pool *pool;
    C266Cpu cpu;
    int frame_threads;
    int64_t next_number;
    C266Rate rate;
    void (*deliver)(C266Task *task);
} C266Stream;

typedef struct C266Sequence C266Sequence;

/* Takes the parameter sets over. */
C266Sequence *c266_sequence_new(C266Stream *stream, const C266Config *config, C266ParameterSets *sets);
/* Waits for the frames in the works first. */
void c266_sequence_free(C266Sequence *sequence);

/* Goes on under another configuration, if the stream would not show the difference. */
bool c266_sequence_adopt(C266Sequence *sequence, const C266Config *config, const C266ParameterSets *sets);
const C266Config *c266_sequence_config(const C266Sequence *sequence);
void c266_sequence_invalidate(C266Sequence *sequence, int64_t timestamp);

/* Imports and plans a frame. Returns its task, or NULL with an error. */
C266Task *c266_sequence_prepare(C266Sequence *sequence, const Crisp266Image *image,
                                const Crisp266FrameSettings *settings, GError **error);
/* Starts the slices of the task just prepared. Unless frames overlap, returns once it is delivered. */
void c266_sequence_code(C266Sequence *sequence, C266Task *task);
