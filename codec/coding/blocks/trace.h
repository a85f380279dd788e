/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The syntax trace of a slice, in the same words from the encoder and the decoder. Call it only if C266_TRACING. */
#pragma once

#include "coding/block_map.h"
#include "syntax/entropy/bin_trace.h"

/* All zero is empty. Once a slice is begun, a copy made between CTUs is a mark to go back to. */
typedef struct {
    GByteArray *text;
    guint length; /* of the part that counts */
} C266SliceTrace;

void c266_trace_begin_slice(C266SliceTrace *trace, const C266Slice *slice);
void c266_trace_clear(C266SliceTrace *trace);

/* The bins that this thread codes between these two belong to the CTU. */
void c266_trace_begin_ctu(C266SliceTrace *trace, const C266Ctu *ctu, const C266Contexts *contexts);
void c266_trace_end_ctu(C266SliceTrace *trace);
/* After the unit's last bin. */
void c266_trace_unit(const C266Cu *cu);

/* Appends the slice to the file $CRISP266_TRACE.side, if that variable is set. */
void c266_trace_save(const C266SliceTrace *trace, const char *side);
