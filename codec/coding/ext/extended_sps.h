/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SPS of an extended stream: a preamble and then the standard syntax, in a unit that other decoders ignore. */
#pragma once

#include "syntax/headers/bit_writer.h"

#define C266_FORMAT_VERSION 1
#define C266_PREAMBLE_BYTES 7
#define C266_ALL_EXTENSIONS (2U * CRISP266_EXTENSION_PALETTE_ONE_SWITCH - 1)

static inline unsigned c266_with_implied_extensions(unsigned extensions)
{
    return extensions & CRISP266_EXTENSION_PALETTE_ONE_SWITCH ? extensions | CRISP266_EXTENSION_PALETTE_RUNS
                                                              : extensions;
}

/* extensions holds Crisp266Extension flags. */
void c266_put_preamble(C266BitWriter *bits, unsigned extensions);

/* The unit's type is a reserved one, for which a standard stream may one day have another use. */
bool c266_has_preamble(const uint8_t *rbsp, size_t size);
/* For a payload that has one. Fails, naming it, on a version or a flag that is not known. */
bool c266_parse_preamble(unsigned *extensions, const uint8_t *rbsp, size_t size, GError **error);
