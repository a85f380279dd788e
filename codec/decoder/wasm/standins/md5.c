/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* MD5, by RFC 1321. */
#include "glib.h"

#include <math.h>

#define BLOCK_BYTES 64
#define STEPS 64

struct GChecksum {
    uint32_t state[4], block[BLOCK_BYTES / 4], sines[STEPS];
    uint64_t length;
};

GChecksum *g_checksum_new(G_GNUC_UNUSED GChecksumType type)
{
    GChecksum *md5 = g_new(GChecksum, 1);

    *md5 = (GChecksum){.state = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476}};
    for (int i = 0; i < STEPS; i++)
        md5->sines[i] = (uint32_t)(fabs(sin(i + 1)) * 0x1p32);
    return md5;
}

static void take_block(GChecksum *md5)
{
    static const uint8_t rotations[4][4] = {{7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}};
    static const uint8_t first_word[4] = {0, 1, 5, 0}, word_step[4] = {1, 5, 3, 7};
    uint32_t a = md5->state[0], b = md5->state[1], c = md5->state[2], d = md5->state[3];

#pragma clang loop unroll(full)
    for (int i = 0; i < STEPS; i++) {
        int round = i / 16, bits = rotations[round][i % 4];
        uint32_t mixes[4] = {(b & c) | (~b & d), (b & d) | (c & ~d), b ^ c ^ d, c ^ (b | ~d)};
        uint32_t sum = a + mixes[round] + md5->sines[i] + md5->block[(first_word[round] + i * word_step[round]) % 16];

        a = d, d = c, c = b;
        b += sum << bits | sum >> (32 - bits);
    }
    md5->state[0] += a, md5->state[1] += b, md5->state[2] += c, md5->state[3] += d;
}

void g_checksum_update(GChecksum *checksum, const uint8_t *data, size_t size)
{
    while (size > 0) {
        size_t held = checksum->length % BLOCK_BYTES, count = MIN(size, BLOCK_BYTES - held);

        memcpy((uint8_t *)checksum->block + held, data, count);
        checksum->length += count, data += count, size -= count;
        if (held + count == BLOCK_BYTES)
            take_block(checksum);
    }
}

void g_checksum_get_digest(GChecksum *checksum, uint8_t *digest, gsize *size)
{
    static const uint8_t padding[BLOCK_BYTES] = {0x80};
    uint64_t bits = checksum->length * 8;

    g_checksum_update(checksum, padding, BLOCK_BYTES - (checksum->length + sizeof bits) % BLOCK_BYTES);
    g_checksum_update(checksum, (const uint8_t *)&bits, sizeof bits);
    *size = sizeof checksum->state;
    memcpy(digest, checksum->state, *size);
}
