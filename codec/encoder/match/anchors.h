/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hashes of the content at anchors, and a table of where each hash was last seen. */
#pragma once

#include "base/picture.h"
#include "dsp/matching/matching.h"

/* Each window holds the one before: a glyph, a few glyphs, a few words. */
enum {
    C266_WINDOW_GLYPH,
    C266_WINDOW_SYLLABLE,
    C266_WINDOW_PHRASE,
    C266_WINDOWS,
};

/* Bounds the work on content that has anchors everywhere. */
#define C266_MAX_CTU_ANCHORS 128

typedef struct {
    uint16_t x, y;
    uint32_t hashes[C266_WINDOWS]; /* 0 where the window does not apply */
} C266Anchor;

typedef struct {
    int count;
    C266Anchor anchors[C266_MAX_CTU_ANCHORS];
} C266CtuAnchors;

/* A rectangle that holds the glyph window. */
static inline C266Rect c266_anchor_window(const C266Anchor *anchor)
{
    return (C266Rect){anchor->x - 1, anchor->y, 4, 8};
}

/* Windows smaller than first_window are left out. */
void c266_anchors_find(const C266MatchingDsp *dsp, const C266Picture *source, int column, int row, int first_window,
                       C266CtuAnchors *found);

typedef struct {
    uint16_t x, y;
    uint32_t hash; /* 0 in an empty place */
} C266Sighting;

#define C266_SIGHTING_WAYS 2

/* Has a fixed size and no chains: a hash that occurs everywhere takes one place, and old ones drop out. */
typedef struct {
    C266Sighting (*buckets)[C266_SIGHTING_WAYS];
    int shift;
} C266AnchorIndex;

void c266_anchor_index_init(C266AnchorIndex *index, int ctu_count);
void c266_anchor_index_clear(C266AnchorIndex *index);
void c266_anchor_index_add(C266AnchorIndex *index, const C266CtuAnchors *anchors);

static inline C266Sighting *c266_anchor_index_bucket(const C266AnchorIndex *index, uint32_t hash)
{
    return index->buckets[hash >> index->shift];
}

/* NULL if the hash is not there. The content may have gone since, so the caller compares samples. */
static inline const C266Sighting *c266_anchor_index_find(const C266AnchorIndex *index, uint32_t hash)
{
    const C266Sighting *bucket = c266_anchor_index_bucket(index, hash);

    for (int way = 0; way < C266_SIGHTING_WAYS; way++) {
        if (bucket[way].hash == hash)
            return &bucket[way];
    }
    return NULL;
}
