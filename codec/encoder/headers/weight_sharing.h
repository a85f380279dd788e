/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The writing half of shared-weights. */
#pragma once

#include "coding/ext/shared_weights.h"
#include "syntax/headers/bit_writer.h"

/* Takes the common index if every picture has a single set of weights, and otherwise reuses what it can. */
void c266_put_shared_weights(C266BitWriter *bits, const C266WeightTable *table, const C266RefList lists[2],
                             bool has_chroma);

/* Whether an entry has weights other than the default ones, and the other list has the same. */
bool c266_weights_are_shared(const C266WeightTable *table, int list, int position);

/* The common_form_flag that c266_put_shared_weights() writes. */
bool c266_takes_common_form(const C266WeightTable *table, const C266RefList lists[2]);
