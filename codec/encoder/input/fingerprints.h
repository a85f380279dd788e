/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells where a CTU of the input has been before, without converting it and without reading any other picture. */
#pragma once

#include "encoder/input/unpack.h"

/* All zero is a valid state to start from. */
typedef struct {
    uint32_t *words;
    Crisp266Format format; /* of the images that it is for */
} C266FingerprintKey;

/* Before the rows of each image. Another format gets another key, since the same bytes are then another picture. */
void c266_fingerprint_key_prepare(C266FingerprintKey *key, Crisp266Format format);
void c266_fingerprint_key_clear(C266FingerprintKey *key);

/* Of up to C266_INPUT_MAX_SPANS CTUs in a row. */
void c266_take_fingerprints(C266Fingerprint *prints, const C266FingerprintKey *key, const C266Unpacker *unpacker,
                            C266Rect stretch);

static inline bool c266_fingerprints_equal(C266Fingerprint a, C266Fingerprint b)
{
    return a.sums[0] == b.sums[0] && a.sums[1] == b.sums[1];
}
