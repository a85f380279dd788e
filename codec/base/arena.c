/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/arena.h"

struct C266ArenaChunk {
    C266ArenaChunk *next;
    alignas(16) uint8_t bytes[C266_ARENA_MAX_PIECE];
    uint8_t slack[64];
};

void c266_arena_grow(C266Arena *arena)
{
    C266ArenaChunk **link = arena->current ? &arena->current->next : &arena->first;

    if (!*link) {
        *link = g_new(C266ArenaChunk, 1);
        (*link)->next = NULL;
    }
    arena->current = *link;
    arena->next = arena->current->bytes;
    arena->room = sizeof arena->current->bytes;
}

void c266_arena_clear(C266Arena *arena)
{
    while (arena->first) {
        C266ArenaChunk *chunk = arena->first;

        arena->first = chunk->next;
        g_free(chunk);
    }
    *arena = (C266Arena){0};
}
