/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The input stage. It takes the caller's image and the earlier sources. It gives the frame's source, with a stamp, a
 * fingerprint and a look for each CTU, at a cost that follows what has changed. */
#pragma once

#include "base/backlog.h"
#include "encoder/input/fingerprints.h"
#include "encoder/input/texture.h"

/* The stage's state between frames. */
typedef struct {
    const C266Config *config;
    C266InputDsp dsp;
    C266FingerprintKey key;
    C266CtuLook *looks; /* of the latest source */
} C266Input;

typedef struct {
    C266Picture *picture;
    C266Fingerprint *prints; /* of the input of each CTU */
} C266Source;

typedef struct {
    C266Source current;
    C266Source previous; /* all zero for the first frame */
    /* A changed CTU that equals the one in any of these gets its stamp. */
    C266Source older[C266_ENCODER_MAX_REFS];
    int older_count;
    C266Stamp stamp; /* for samples that are new */
} C266Sources;

typedef struct {
    C266Input *input;
    C266Unpacker unpacker;
    const C266Sources *sources;
    C266Backlog *backlog;
} C266Import;

void c266_input_init(C266Input *input, const C266Config *config, C266Cpu cpu);
void c266_input_clear(C266Input *input);

/* Without an image, the previous source is repeated. The backlog is left with the rows in which nothing has changed. */
C266Import c266_import_begin(C266Input *input, const Crisp266Image *image, const C266Sources *sources,
                             C266Backlog *backlog);
/* CTU rows may be imported in any order and on any threads. */
void c266_import_row(const C266Import *import, int row);
