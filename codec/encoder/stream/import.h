/* Brings the caller's image into a source picture, at a cost that follows what has changed. */
#pragma once

#include "base/backlog.h"
#include "encoder/stream/fingerprints.h"

/* What a CTU's source looks like. It is renewed only when the CTU changes. */
typedef struct {
    float activity; /* the mean step between neighbouring samples */
    bool photographic, graphic;
} C266CtuLook;

typedef struct {
    C266Unpacker unpacker;       /* without an image, the previous source is repeated */
    const C266Picture *previous; /* NULL for the first frame */
    /* A changed CTU that equals the one in any of these gets its stamp. */
    const C266Picture *older[C266_ENCODER_MAX_REFS];
    int older_count;
    C266Backlog *backlog; /* of the source: it is left with the rows in which nothing has changed */
    C266Fingerprints *fingerprints;
    C266Stamp stamp;
    C266CtuLook *looks;
} C266Import;

/* CTU rows may be imported in any order and on any threads. */
void c266_import_row(const C266Import *import, int row);
