/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The life of pictures in decoding order: random access, order counts, references, and the tasks in flight. */
#pragma once

#include "decoder/stream/dpb.h"
#include "decoder/stream/task.h"

#define C266_MAX_TASKS 8

/* The headers of a slice, and what they were read against. */
typedef struct {
    C266NalHeader nal;
    C266ActiveSets sets;
    const C266PictureHeader *ph;
    const C266SliceHeader *sh;
    uint64_t tag;
} C266SliceHeaders;

/* Where the stream is, with respect to its random access points. All zero is its start. */
typedef struct {
    bool started; /* the next CRA or GDR picture continues a sequence */
    bool drops_rasl;
    int32_t previous_poc; /* of the last picture in sublayer 0 that may be referred to */

    /* A gradual refresh is under way. */
    bool refreshing, hides_refresh;
    int64_t refresh_number, refresh_poc, recovery_poc;
    int64_t refreshed_before;
} C266Access;

typedef struct {
    Crisp266DecoderSettings settings;
    bool hurry, keeps_modes;
    C266Workers workers;
    C266PicturePool *pictures;
    C266Dpb dpb;
    C266Access access;
    int64_t last_number;
    C266DecodedPicture *last_picture;
    Crisp266Colour colour, next_colour; /* from SEI messages: in force, and sent since the last picture began */

    /* The first in_flight are launched, oldest first. The next may be open. */
    C266Task *tasks[C266_MAX_TASKS];
    int in_flight, max_in_flight;
    C266Task *open;
    bool open_is_output;

    /* Pictures up to this number are damaged, or come before a unit that had to be dropped. */
    int64_t last_fault;
    bool needs_keyframe;
} C266Sequence;

void c266_sequence_init(C266Sequence *sequence, const Crisp266DecoderSettings *settings);
void c266_sequence_clear(C266Sequence *sequence);
/* Drops all pictures. */
void c266_sequence_flush(C266Sequence *sequence);

/* Opens the picture of a first slice. It may also succeed with none open: the picture is then to be skipped. */
bool c266_sequence_open_picture(C266Sequence *sequence, const C266SliceHeaders *headers, GError **error);
/* Adds a slice to the open picture. The caller gives it its data. */
C266SliceTask *c266_sequence_add_slice(C266Sequence *sequence, const C266SliceHeaders *headers, GError **error);
/* Starts the decoding of the open picture, if there is one. */
void c266_sequence_close_picture(C266Sequence *sequence);

/* After an end of sequence: the next picture needs none of the others, and says if those still waiting are shown. */
void c266_sequence_end(C266Sequence *sequence);
void c266_sequence_note_fault(C266Sequence *sequence);

/* Retires the tasks that have ended, and waits for as many more as it takes to leave at most this many. */
void c266_sequence_retire(C266Sequence *sequence, int leave);
