/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Parses the data of one slice, a CTU at a time. It needs no other slice and no other picture. */
#pragma once

#include "base/arena.h"
#include "base/cpu.h"
#include "coding/block_map.h"

/* About 13 KB. One parser serves any number of slices, one after the other, and may move between threads. */
typedef struct C266SliceParser C266SliceParser;

C266SliceParser *c266_slice_parser_new(C266Cpu cpu);
void c266_slice_parser_free(C266SliceParser *parser);

/* data is slice_data() without emulation prevention, and needs no padding; it and the slice must outlive the parse.
 * Entry points are not needed: each substream starts where the one before ends. */
void c266_slice_parser_begin(C266SliceParser *parser, const C266Slice *slice, const uint8_t *data, size_t size);

/* Parses the next of the sh->ctu_count CTUs into the block map, with its records there or in the arena, and returns it.
 * It reads the units of the CTUs to the left and above, which must still be there.
 * For damaged data it returns NULL and leaves that CTU with no slice and no units; the cells under it then mean
 * nothing, and the slice cannot be continued. Every CTU returned is safe to reconstruct. */
C266Ctu *c266_parse_ctu(C266SliceParser *parser, C266Arena *arena, GError **error);

/* For a slice that is parsed as far as it will be. It does nothing in a build without the trace. */
void c266_slice_parser_save_trace(const C266SliceParser *parser);
