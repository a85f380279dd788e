/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/ext/extended_sps.h"

#include "syntax/headers/bit_reader.h"

#define SIGNATURE 0x63323636 /* "c266" */

void c266_put_preamble(C266BitWriter *bits, unsigned extensions)
{
    c266_put_bits(bits, SIGNATURE, 32);
    c266_put_bits(bits, C266_FORMAT_VERSION, 8);
    c266_put_bits(bits, extensions, 16);
}

bool c266_has_preamble(const uint8_t *rbsp, size_t size)
{
    C266BitReader reader = c266_bit_reader(rbsp, size);

    return c266_get_bits(&reader, 32) == SIGNATURE;
}

bool c266_parse_preamble(unsigned *extensions, const uint8_t *rbsp, size_t size, GError **error)
{
    C266BitReader reader = c266_bit_reader(rbsp, size);

    if (size < C266_PREAMBLE_BYTES)
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "truncated extended SPS");
    c266_skip_bits(&reader, 32);

    unsigned version = c266_get_bits(&reader, 8);
    if (version != C266_FORMAT_VERSION)
        return c266_fail(error, CRISP266_ERROR_UNSUPPORTED,
                         "the extended stream has format version %u; this decoder knows only version %d", version,
                         C266_FORMAT_VERSION);
    *extensions = c266_with_implied_extensions(c266_get_bits(&reader, 16));
    if (*extensions & ~C266_ALL_EXTENSIONS)
        return c266_fail(error, CRISP266_ERROR_UNSUPPORTED,
                         "the extended stream has the unknown extension flags 0x%04x",
                         *extensions & ~C266_ALL_EXTENSIONS);
    return true;
}
