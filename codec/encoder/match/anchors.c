/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/match/anchors.h"

#include "base/pages.h"
#include "encoder/plan.h"

#define BUCKETS_PER_CTU 128

/* How far the windows reach from their anchor. */
enum {
    WINDOW_ROWS = 8,
    GLYPH_LEFT = 1,
    GLYPH_RIGHT = 7,
    SYLLABLE_RIGHT = 21,
    PHRASE_LEFT = 17,
    PHRASE_RIGHT = 45,
};

C266_INLINE uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * 0x9e3779b97f4a7c15U;
    return hash ^ hash >> 29;
}

/* Eight samples, or the first six. Two words of 10-bit samples fold into one. */
C266_INLINE uint64_t load_samples(const uint8_t *at, int x, int sample_shift, bool six)
{
    uint64_t words[2] = {0, 0};

    memcpy(words, at + (ptrdiff_t)x * (1 << sample_shift), (size_t)8 << sample_shift);
    if (six)
        words[sample_shift] = GUINT64_FROM_LE(words[sample_shift]) << (16 << sample_shift);
    return words[0] ^ words[1] * 61;
}

C266_INLINE uint64_t mix_column(uint64_t hash, const uint8_t *at, ptrdiff_t stride, int x, int sample_shift)
{
    return mix(hash, load_samples(at + 3 * stride, x, sample_shift, false) +
                         load_samples(at + 7 * stride, x, sample_shift, false) * 0x2545f491U);
}

C266_INLINE uint32_t finish(uint64_t hash)
{
    return (uint32_t)(hash >> 32) | 1;
}

/* Specks lie in pictures, where a small window is already unique. */
C266_INLINE void hash_anchor(const C266Picture *source, C266Anchor *anchor, bool corner, int sample_shift)
{
    const uint8_t *at = c266_guide_at(source, anchor->x, anchor->y);
    ptrdiff_t stride = source->planes[0].stride;
    int room = source->format.width - anchor->x;
    uint64_t hash = 0;

    for (int y = 1; y < WINDOW_ROWS; y += 2)
        hash = mix(hash, load_samples(at + y * stride, -GLYPH_LEFT, sample_shift, true));
    anchor->hashes[C266_WINDOW_GLYPH] = corner ? finish(hash) : 0;
    if (room < SYLLABLE_RIGHT)
        return;
    hash = mix_column(mix_column(hash, at, stride, 5, sample_shift), at, stride, 13, sample_shift);
    anchor->hashes[C266_WINDOW_SYLLABLE] = finish(hash);
    if (!corner || room < PHRASE_RIGHT || anchor->x < PHRASE_LEFT)
        return;
    hash = mix_column(mix_column(hash, at, stride, -17, sample_shift), at, stride, -9, sample_shift);
    for (int x = SYLLABLE_RIGHT; x < PHRASE_RIGHT; x += 8)
        hash = mix_column(hash, at, stride, x, sample_shift);
    anchor->hashes[C266_WINDOW_PHRASE] = finish(hash);
}

void c266_anchors_find(const C266MatchingDsp *dsp, const C266Picture *source, int column, int row, int first_window,
                       C266CtuAnchors *found)
{
    C266Rect area = c266_picture_ctu_area(source, column, row);
    int top = MAX(area.y, 1), rows = MIN(area.y + area.height, source->format.height - WINDOW_ROWS + 1) - top;
    int room = source->format.width - GLYPH_RIGHT + 1 - area.x;
    uint64_t inside = (room < 64 ? ((uint64_t)1 << room) - 1 : UINT64_MAX) & UINT64_MAX << (area.x == 0);
    uint64_t corners[C266_ENCODER_CTU], specks[C266_ENCODER_CTU];

    found->count = 0;
    dsp->find_anchors(c266_guide_at(source, area.x, top), source->planes[0].stride, rows, source->format.bit_depth,
                      corners, specks);
    for (int y = 0; y < rows; y++) {
        for (uint64_t bits = (corners[y] | specks[y]) & inside; bits; bits &= bits - 1) {
            int x = __builtin_ctzll(bits);
            C266Anchor *anchor = &found->anchors[found->count];

            *anchor = (C266Anchor){.x = (uint16_t)(area.x + x), .y = (uint16_t)(top + y)};
            if (source->sample_shift)
                hash_anchor(source, anchor, corners[y] >> x & 1, 1);
            else
                hash_anchor(source, anchor, corners[y] >> x & 1, 0);
            if (first_window > C266_WINDOW_GLYPH)
                anchor->hashes[C266_WINDOW_GLYPH] = 0;
            if (++found->count == C266_MAX_CTU_ANCHORS)
                return;
        }
    }
}

void c266_anchor_index_init(C266AnchorIndex *index, int ctu_count)
{
    int bits = c266_ceil_log2((uint32_t)ctu_count * BUCKETS_PER_CTU);

    index->buckets = c266_alloc_table(sizeof *index->buckets << bits);
    index->shift = 32 - bits;
}

void c266_anchor_index_clear(C266AnchorIndex *index)
{
    g_clear_pointer(&index->buckets, free);
}

void c266_anchor_index_add(C266AnchorIndex *index, const C266CtuAnchors *anchors)
{
    for (int i = 0; i < anchors->count; i++) {
        for (int window = 0; window < C266_WINDOWS; window++)
            __builtin_prefetch(c266_anchor_index_bucket(index, anchors->anchors[i].hashes[window]), 1);
    }
    for (int i = 0; i < anchors->count; i++) {
        const C266Anchor *anchor = &anchors->anchors[i];

        for (int window = 0; window < C266_WINDOWS; window++) {
            C266Sighting *bucket = c266_anchor_index_bucket(index, anchor->hashes[window]);
            uint32_t hash = anchor->hashes[window];

            if (!hash)
                continue;
            bucket[1] = bucket[bucket[0].hash == hash];
            bucket[0] = (C266Sighting){anchor->x, anchor->y, hash};
        }
    }
}
