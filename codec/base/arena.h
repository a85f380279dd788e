/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Memory that is handed out piece by piece and taken back all at once. Its chunks are kept for the next round. */
#pragma once

#include "base/common.h"

typedef struct C266ArenaChunk C266ArenaChunk;

/* All zero is a valid empty arena. A copy of the struct is a mark for c266_arena_rewind(). */
typedef struct {
    C266ArenaChunk *first, *current;
    uint8_t *next;
    size_t room;
} C266Arena;

#define C266_ARENA_MAX_PIECE (64 << 10)

void c266_arena_grow(C266Arena *arena);
void c266_arena_clear(C266Arena *arena);

/* Not zeroed. Aligned to 16 bytes, and followed by at least 64 readable bytes. */
static inline void *c266_arena_take(C266Arena *arena, size_t size)
{
    C266_ASSERT(size <= C266_ARENA_MAX_PIECE);
    size = (size + 15) & ~(size_t)15;
    if (G_UNLIKELY(size > arena->room))
        c266_arena_grow(arena);
    arena->next += size;
    arena->room -= size;
    return arena->next - size;
}

/* Takes back everything handed out since the mark. */
static inline void c266_arena_rewind(C266Arena *arena, C266Arena mark)
{
    mark.first = arena->first;
    *arena = mark;
}

static inline void c266_arena_reset(C266Arena *arena)
{
    c266_arena_rewind(arena, (C266Arena){0});
}
