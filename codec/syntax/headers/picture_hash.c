/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/headers/picture_hash.h"

/* The hashes take wide samples with the low byte first. */
static const uint8_t *row_bytes(const C266Picture *picture, int plane, int y, uint16_t *scratch)
{
    const uint8_t *row = c266_picture_at(picture, plane, 0, y);

    if (G_BYTE_ORDER == G_LITTLE_ENDIAN || !picture->sample_shift)
        return row;
    for (int x = 0; x < picture->planes[plane].width; x++)
        scratch[x] = GUINT16_TO_LE(((const uint16_t *)row)[x]);
    return (const uint8_t *)scratch;
}

static void hash_md5(const C266Picture *picture, int plane, uint8_t *digest)
{
    GChecksum *md5 = g_checksum_new(G_CHECKSUM_MD5);
    uint16_t scratch[CRISP266_MAX_SIDE];
    gsize size = C266_MAX_HASH_BYTES;

    for (int y = 0; y < picture->planes[plane].height; y++)
        g_checksum_update(md5, row_bytes(picture, plane, y, scratch),
                          picture->planes[plane].width << picture->sample_shift);
    g_checksum_get_digest(md5, digest, &size);
    g_checksum_free(md5);
}

/* The standard's bit-serial CRC starts from 0xffff and appends two zero bytes. That equals the direct form, a byte
 * at a time, from this value. */
#define CRC_START 0x1d0f

static uint32_t hash_crc(const C266Picture *picture, int plane)
{
    uint16_t scratch[CRISP266_MAX_SIDE];
    uint32_t crc = CRC_START;

    for (int y = 0; y < picture->planes[plane].height; y++) {
        const uint8_t *bytes = row_bytes(picture, plane, y, scratch);

        for (int i = 0; i < picture->planes[plane].width << picture->sample_shift; i++) {
            uint32_t top = crc >> 8 ^ bytes[i];

            top ^= top >> 4;
            crc = (crc << 8 ^ top << 12 ^ top << 5 ^ top) & 0xffff;
        }
    }
    return crc;
}

C266_INLINE uint32_t sum_row(const uint8_t *row, int width, int y, int sample_shift)
{
    uint32_t sum = 0;

    for (int x = 0; x < width; x++) {
        int sample = c266_load_sample(row, x, sample_shift), mask = (x ^ y ^ x >> 8 ^ y >> 8) & 0xff;

        sum += (uint32_t)(((sample & 0xff) ^ mask) + (sample_shift ? sample >> 8 ^ mask : 0));
    }
    return sum;
}

static uint32_t hash_checksum(const C266Picture *picture, int plane)
{
    int width = picture->planes[plane].width;
    uint32_t sum = 0;

    for (int y = 0; y < picture->planes[plane].height; y++) {
        const uint8_t *row = c266_picture_at(picture, plane, 0, y);

        sum += picture->sample_shift ? sum_row(row, width, y, 1) : sum_row(row, width, y, 0);
    }
    return sum;
}

void c266_hash_plane(const C266Picture *picture, int plane, C266HashType type, uint8_t *digest)
{
    if (type == C266_HASH_MD5) {
        hash_md5(picture, plane, digest);
        return;
    }
    uint32_t value = type == C266_HASH_CRC ? hash_crc(picture, plane) : hash_checksum(picture, plane);

    for (int i = c266_hash_bytes(type) - 1; i >= 0; i--, value >>= 8)
        digest[i] = (uint8_t)value;
}
