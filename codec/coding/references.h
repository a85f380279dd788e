/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What follows from a slice's reference picture lists. */
#pragma once

#include "coding/block_map.h"

/* Given the headers, the frame, ref_count and each reference's frame, POC and long_term, sets the scales,
 * no_backward_prediction and symmetric_ref_idx. False if a reference is too large or small to be resampled. */
bool c266_slice_finish_references(C266Slice *slice);
