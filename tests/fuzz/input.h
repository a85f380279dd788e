/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An input of the decoder's fuzzer is a byte of these flags and then a stream. A stream that starts with a long start
 * code is thus an input too, with no flag set. */
#pragma once

enum {
    FUZZ_LENIENT = 1 << 0, /* see lenient.h */
    FUZZ_PLAIN_C = 1 << 1,
    FUZZ_LIVE = 1 << 2,
    FUZZ_IN_PIECES = 1 << 3,
    FUZZ_WITH_EXTRAS = 1 << 4, /* hash checks, copying, tinting and conversion */
    FUZZ_THREADED = 1 << 5,
    FUZZ_WITH_SEEK = 1 << 6,   /* a flush half-way, and hurry from there on */
    FUZZ_WITH_RECORD = 1 << 7, /* a byte for its size, a configuration record, and units with length prefixes */
};
