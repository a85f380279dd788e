/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Headers end with padding, and substreams with a terminating bin. To a fuzzer these are checksums: nearly every
 * mutation fails them, although an attacker would simply get them right. So an input may have them waived. */
#pragma once

#include <stdbool.h>

/* While no decoder exists. */
void fuzz_set_lenient(bool lenient);
