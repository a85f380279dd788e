/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define CHUNK_BYTES 16
#include "dsp/inter/edges.h"
#include "dsp/inter/vec128/init.h"

void C266_TEMPLATE(c266_edges_init_vec128)(C266InterDsp *dsp)
{
    dsp->extend_edges = extend_edges;
}
