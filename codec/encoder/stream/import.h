/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Brings the caller's image into a source picture, at a cost that follows what has changed. */
#pragma once

#include "base/backlog.h"
#include "encoder/stream/fingerprints.h"
#include "encoder/stream/references.h"

/* What a CTU's source looks like. It is renewed only when the CTU changes. */
typedef struct {
    float activity; /* the mean step between neighbouring samples */
    bool photographic, graphic;
} C266CtuLook;

typedef struct {
    C266Unpacker unpacker; /* without an image, the previous source is repeated */
    C266Fingerprint *prints;
    const C266FingerprintKey *key;
    const C266StoredPicture *previous; /* NULL for the first frame */
    /* A changed CTU that equals the one in any of these gets its stamp. */
    C266StoredPicture *const *older;
    int older_count;
    C266Backlog *backlog; /* of the source: it is left with the rows in which nothing has changed */
    C266Stamp stamp;
    C266CtuLook *looks;
} C266Import;

/* CTU rows may be imported in any order and on any threads. */
void c266_import_row(const C266Import *import, int row);
