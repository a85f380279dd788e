/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/blocks/trace.h"

#include <errno.h>
#include <stdio.h>

#include "coding/blocks/trace_tables.h"
#include "coding/frame.h"
#include "syntax/headers/slice_header.h"

static void attach(C266SliceTrace *trace, const C266Contexts *contexts)
{
    c266_trace_attach(g_byte_array_set_size(trace->text, trace->length), contexts, c266_traced_elements);
}

static void detach(C266SliceTrace *trace)
{
    c266_trace_detach();
    trace->length = trace->text->len;
}

void c266_trace_begin_slice(C266SliceTrace *trace, const C266Slice *slice)
{
    *trace = (C266SliceTrace){trace->text ? trace->text : g_byte_array_new(), 0};
    attach(trace, NULL);
    c266_trace_line("slice poc %d type %c qp %d references %d %d", slice->frame->poc, "BPI"[slice->sh->sh_slice_type],
                    slice -> sh -> slice_qp, slice -> ref_count[0], slice -> ref_count[1]);
    detach(trace);
}

void c266_trace_clear(C266SliceTrace *trace)
{
    g_clear_pointer(&trace->text, g_byte_array_unref);
}

void c266_trace_begin_ctu(C266SliceTrace *trace, const C266Ctu *ctu, const C266Contexts *contexts)
{
    attach(trace, contexts);
    c266_trace_line("ctu %d,%d", ctu->column, ctu->row);
}

void c266_trace_end_ctu(C266SliceTrace *trace)
{
    detach(trace);
}

void c266_trace_unit(const C266Cu *cu)
{
    static const char *const modes[] = {[C266_MODE_INTER] = "inter",
                                        [C266_MODE_INTRA] = "intra",
                                        [C266_MODE_IBC] = "ibc",
                                        [C266_MODE_PALETTE] = "palette"};

    c266_trace_line("unit %d,%d %dx%d %s%s qp %d", cu->x, cu->y, cu->width, cu->height, modes[cu->pred_mode],
                    cu->tree == C266_TREE_CHROMA ? " chroma" : "", cu->qp);
}

void c266_trace_save(const C266SliceTrace *trace, const char *side)
{
    const char *prefix = g_getenv("CRISP266_TRACE");

    if (!prefix)
        return;

    g_autofree char *path = g_strconcat(prefix, ".", side, NULL);
    FILE *file = fopen(path, "a");
    bool written = file && fwrite(trace->text->data, 1, trace->length, file) == trace->length;

    if ((file && fclose(file) != 0) || !written)
        g_warning("cannot write the trace to %s: %s", path, g_strerror(errno));
}
