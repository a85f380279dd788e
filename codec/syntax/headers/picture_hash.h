/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The hashes of the decoded picture hash SEI message. */
#pragma once

#include "base/picture.h"

/* Values of dph_sei_hash_type. */
typedef enum {
    C266_HASH_MD5,
    C266_HASH_CRC,
    C266_HASH_CHECKSUM,
    C266_HASH_TYPES,
} C266HashType;

#define C266_MAX_HASH_BYTES 16

static inline int c266_hash_bytes(C266HashType type)
{
    return type == C266_HASH_MD5 ? 16 : type == C266_HASH_CRC ? 2 : 4;
}

/* Gives c266_hash_bytes(type) bytes, in the order in which the message carries them. */
void c266_hash_plane(const C266Picture *picture, int plane, C266HashType type, uint8_t *digest);
