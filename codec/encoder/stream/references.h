/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoder's pictures: which ones later frames may predict from, and which can be used again.
 * Every choice rests on sources alone, so it never waits for a frame that is still being coded. */
#pragma once

#include "dsp/input/input.h"
#include "encoder/config.h"

/* A receiver that has lost more frames than this can no longer count pictures. */
#define C266_MAX_LOST_FRAMES 120

typedef enum {
    C266_KEEP_RECENT,   /* until newer pictures take its place */
    C266_KEEP_FALLBACK, /* to recover from loss, while there is room */
    C266_KEEP_SCREEN,   /* shown just before a large change, so it may come back */
} C266Keep;

typedef struct {
    C266CodedPicture coded;
    C266Fingerprint *prints; /* of the input of each CTU */
    int64_t timestamp;
    int64_t read_until; /* the last frame that reads or writes it */
    int64_t last_seen;  /* the last frame that showed much of it */
    C266Keep keep;
    bool in_phase;  /* kept for now, whatever keep says: a sliding layer may return to its phase */
    bool past;      /* no longer one of the recent pictures */
    bool long_term; /* marked so in the stream, which cannot be undone */
} C266StoredPicture;

typedef struct {
    const C266Config *config;
    GPtrArray *pictures;
    C266StoredPicture *latest;                         /* the last one imported, also if it is no reference */
    C266StoredPicture *list[C266_MAX_STORED_REFS + 1]; /* newest first */
    int count;
    int changing_frames; /* how many in a row have changed much */
    float novelty;       /* since the last screen was kept */
    int64_t timestamps[C266_MAX_LOST_FRAMES + 1];
} C266References;

void c266_references_init(C266References *references, const C266Config *config);
void c266_references_clear(C266References *references);

/* Drops kept pictures that would bring back a quality which sharpening has left behind by the settled one. */
void c266_references_drop_coarse(C266References *references, const C266CodedPicture *settled);
/* Cuts the list down to what the next frame uses. */
void c266_references_prune(C266References *references, C266Effort effort, int64_t number);
/* A picture for a new frame, once all frames before first_unfinished are done. NULL without memory. */
C266StoredPicture *c266_references_take(C266References *references, int64_t number, int64_t first_unfinished,
                                        GError **error);
/* A new picture, if the next frame would otherwise have to make one. Frames must not overlap. */
C266StoredPicture *c266_references_provide(C266References *references, C266Effort effort);
/* Takes a bit for each entry of the list. */
void c266_references_keep_phases(C266References *references, unsigned wanted);
/* Once the frame has its lists: judges its change, and makes it the newest reference.
 * novelty is how many CTUs' worth of it no reference holds. */
void c266_references_add(C266References *references, C266StoredPicture *picture, float novelty);
void c266_references_invalidate(C266References *references, int64_t timestamp);
