/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The linker puts these in place of the two checks, so the decoder's own code has no way to skip them. */
#include "lenient.h"

#include "syntax/entropy/cabac_reader.h"
#include "syntax/headers/bit_reader.h"

bool real_terminate(C266CabacReader *reader) __asm__("__real_c266_cabac_terminate");
bool wrap_terminate(C266CabacReader *reader) __asm__("__wrap_c266_cabac_terminate");
void real_trailing_bits(C266BitReader *reader) __asm__("__real_c266_get_trailing_bits");
void wrap_trailing_bits(C266BitReader *reader) __asm__("__wrap_c266_get_trailing_bits");

/* The wrappers have no argument that could carry it. */
static bool is_lenient; /* NOLINT(cppcoreguidelines-avoid-non-const-global-variables) */

void fuzz_set_lenient(bool lenient)
{
    is_lenient = lenient;
}

bool wrap_terminate(C266CabacReader *reader)
{
    return real_terminate(reader) || is_lenient;
}

void wrap_trailing_bits(C266BitReader *reader)
{
    C266BitReader before = *reader;

    real_trailing_bits(reader);
    if (is_lenient)
        reader->fault = before.fault;
}
