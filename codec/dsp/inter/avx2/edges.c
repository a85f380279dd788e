/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define CHUNK_BYTES 32
#include "dsp/inter/edges.h"
#include "dsp/inter/avx2/init.h"

void C266_TEMPLATE(c266_edges_init_avx2)(C266InterDsp *dsp)
{
    dsp->extend_edges = extend_edges;
}
