/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SEI messages that the decoder uses. Pictures decode without them, so a damaged message is only skipped. */
#pragma once

#include "syntax/headers/picture_hash.h"

typedef struct {
    int plane_count; /* 0: there is no hash */
    C266HashType type;
    uint8_t digests[3][C266_MAX_HASH_BYTES];
} C266PictureHash;

/* Sets the HDR fields that the unit has messages for, and the transfer function if it names a preferred one. */
void c266_parse_prefix_sei(Crisp266Colour *colour, const uint8_t *rbsp, size_t size);

/* True if the unit holds a picture hash. */
bool c266_parse_suffix_sei(C266PictureHash *hash, const uint8_t *rbsp, size_t size);
