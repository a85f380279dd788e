/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* pred_weight_table(). */
#pragma once

#include "syntax/headers/bit_writer.h"
#include "syntax/headers/parse.h"

/* The weights and offsets of an entry whose two flags are known. */
void c266_put_weight(C266BitWriter *bits, const C266Weight *entry, const int log2_denominator[2]);
void c266_parse_weight(C266Weight *entry, C266BitReader *reader, const int log2_denominator[2]);

/* counts are the active entries of a slice or, where the picture header has the table, the lengths of the lists. */
void c266_parse_weights(C266WeightTable *table, C266BitReader *reader, const C266ActiveSets *sets,
                        const C266RefList lists[2], const int counts[2]);
