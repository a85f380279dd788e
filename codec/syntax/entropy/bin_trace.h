/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bins of the syntax trace. Both arithmetic coders report each bin here, so no syntax needs a line of its own. */
#pragma once

#include "syntax/entropy/contexts.h"

/* Every call of the trace stands behind this constant, and its sources are built only with the option. */
#ifdef C266_TRACE
#define C266_TRACING true
#else
#define C266_TRACING false
#endif

typedef struct {
    const char *name;
    int first_context;
} C266TracedElement;

/* From now on this thread's bins go to the text. elements are in descending order of their contexts. */
void c266_trace_attach(GByteArray *text, const C266Contexts *contexts, const C266TracedElement *elements);
void c266_trace_detach(void);

/* These do nothing on a thread without a text. */
void c266_trace_line(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* Before the context is updated. */
void c266_trace_bin(const C266Context *context, unsigned bin);
/* Bypass bins in a row share a line, since the two coders group them differently. */
void c266_trace_bypass(uint32_t bins, int count);
