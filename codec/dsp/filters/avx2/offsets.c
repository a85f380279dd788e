/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/filters/avx2/lanes.h"
#include "dsp/filters/map_tables.h"

/* Shuffle controls that pick the 16-bit entry index, below 8, from a table. */
C266_INLINE Lanes word_selector(Lanes index)
{
    return add(_mm256_mullo_epi16(index, splat(0x0202)), splat(0x0100));
}

C266_INLINE __m256i look_up_zones(const uint8_t table[32], __m256i zones)
{
    return _mm256_shuffle_epi8(load_table(table), _mm256_add_epi8(zones, _mm256_set1_epi8(0x70))) |
           _mm256_shuffle_epi8(load_table(table + 16), _mm256_sub_epi8(zones, _mm256_set1_epi8(16)));
}

/* The bytes that belong to the first or the second of two packed vectors, as words. */
C266_INLINE Lanes unpack(__m256i low, __m256i high, int second)
{
    return second ? _mm256_unpackhi_epi8(low, high) : _mm256_unpacklo_epi8(low, high);
}

C266_INLINE void map_two_rows(Lanes rows[2], const MapTables *tables, Lanes first_base, int bit_depth)
{
    Lanes zone_mask = splat((1 << (bit_depth - 5)) - 1);
    __m256i zones =
        _mm256_packus_epi16(_mm256_srli_epi16(rows[0], bit_depth - 5), _mm256_srli_epi16(rows[1], bit_depth - 5));
    __m256i offsets = _mm256_packus_epi16(rows[0] & zone_mask, rows[1] & zone_mask);
    __m256i pieces = _mm256_sub_epi8(look_up_zones(tables->zone_pieces, zones),
                                     _mm256_cmpgt_epi8(offsets, look_up_zones(tables->zone_limits, zones)));

    UNROLL
    for (int i = 0; i < 2; i++) {
        Lanes start = unpack(_mm256_shuffle_epi8(load_table(tables->starts[0]), pieces),
                             _mm256_shuffle_epi8(load_table(tables->starts[1]), pieces), i);
        Lanes scale = unpack(_mm256_shuffle_epi8(load_table(tables->scales[0]), pieces),
                             _mm256_shuffle_epi8(load_table(tables->scales[1]), pieces), i);
        Lanes base = add(_mm256_slli_epi16(unpack(pieces, _mm256_setzero_si256(), i), bit_depth - 4), first_base);
        Lanes value = add(base, _mm256_mulhrs_epi16(sub(_mm256_slli_epi16(rows[i], 4), start), scale));

        rows[i] = _mm256_min_epi16(value, splat((1 << bit_depth) - 1));
    }
}

C266_INLINE void map_rows(uint8_t *samples, ptrdiff_t stride, int width, int height, const C266LumaMap *map,
                          int bit_depth)
{
    Lanes first_base = splat(map->first_piece << (bit_depth - 4));
    MapTables tables;

    if (!make_map_tables(&tables, map, bit_depth - 5)) {
        C266_TEMPLATE(c266_unmap_luma_plain)(samples, stride, width, height, map, bit_depth);
        return;
    }
    for (int y = 0; y < height; y += 2) {
        Sample *upper = sample_row(samples, stride, y), *lower = sample_row(samples, stride, y + 1);

        for (int x = 0; x < width; x += 16) {
            Lanes rows[2] = {load_16_samples(upper + x), load_16_samples(lower + x)};

            map_two_rows(rows, &tables, first_base, bit_depth);
            store_samples(upper + x, rows[0], width - x);
            store_samples(lower + x, rows[1], width - x);
        }
    }
}

/* Shifts by a constant are twice as quick. */
static void unmap_luma(uint8_t *samples, ptrdiff_t stride, int width, int height, const C266LumaMap *map, int bit_depth)
{
    if (sizeof(Sample) == 1)
        map_rows(samples, stride, width, height, map, 8);
    else if (bit_depth == 9)
        map_rows(samples, stride, width, height, map, 9);
    else
        map_rows(samples, stride, width, height, map, 10);
}

C266_INLINE void stage_rows(C266FilterBlock block, int width)
{
    for (int y = 0; y < block.height; y++) {
        const Sample *from = sample_row(block.samples, block.stride, y);

        UNROLL
        for (int x = 0; x < width; x += 16)
            store_256(block.stage + y * C266_STAGE_STRIDE + x, load_16_samples(from + x));
    }
}

static void stage(const C266FilterBlock *block)
{
    /* The usual widths: a margin, and a block with both its margins. */
    if (block->width == C266_STAGE_MARGIN)
        stage_rows(*block, C266_STAGE_MARGIN);
    else if (block->width == 64 + 2 * C266_STAGE_MARGIN)
        stage_rows(*block, 64 + 2 * C266_STAGE_MARGIN);
    else if (block->width == 128 + 2 * C266_STAGE_MARGIN)
        stage_rows(*block, 128 + 2 * C266_STAGE_MARGIN);
    else
        stage_rows(*block, block->width);
}

static void unstage(const C266FilterBlock *source)
{
    const C266FilterBlock block = *source;

    for (int y = 0; y < block.height; y++) {
        Sample *to = sample_row(block.samples, block.stride, y);

        for (int x = 0; x < block.width; x += 16)
            store_samples(to + x, load_256(block.stage + y * C266_STAGE_STRIDE + x), block.width - x);
    }
}

static void sao_bands(const C266FilterBlock *source, const int16_t offsets[4], int first_band)
{
    const C266FilterBlock block = *source;
    int bit_depth = C266_DEPTH(block.bit_depth);
    Lanes table = _mm256_broadcastsi128_si256(_mm_loadu_si64(offsets)), first = splat(first_band << 11);
    Lanes to_top = splat(1 << (16 - bit_depth));

    for (int y = 0; y < block.height; y++) {
        const Sample *from = sample_row(block.samples, block.stride, y);

        for (int x = 0; x < block.width; x += 16) {
            Lanes value = load_16_samples(from + x);
            Lanes band = _mm256_srli_epi16(sub(_mm256_mullo_epi16(value, to_top), first), 11);
            Lanes offset = _mm256_shuffle_epi8(table, word_selector(_mm256_min_epi16(band, splat(4))));

            store_256(block.stage + y * C266_STAGE_STRIDE + x, clamp_sample(add(value, offset), bit_depth));
        }
    }
}

static void sao_edges(const C266FilterBlock *source, const int16_t offsets[4], int edge_class, const uint8_t *above,
                      const uint8_t *below)
{
    const C266FilterBlock block = *source;
    const int16_t by_shape[8] = {offsets[0], offsets[1], 0, offsets[2], offsets[3]};
    int bit_depth = C266_DEPTH(block.bit_depth), step = sao_step(edge_class);
    Lanes table = load_table(by_shape), entry = splat(0x0202), flat = splat(0x0504);

    for (int y = 0; y < block.height; y++) {
        const uint8_t *row = block.samples + y * block.stride;
        const uint8_t *up = y > 0 ? row - block.stride : above;
        const uint8_t *down = y + 1 < block.height ? row + block.stride : below;
        const Sample *a = (const Sample *)(edge_class ? up : row) - step;
        const Sample *b = (const Sample *)(edge_class ? down : row) + step;

        for (int x = 0; x < block.width; x += 16) {
            Lanes value = load_16_samples((const Sample *)row + x);
            Lanes shape = add(_mm256_sign_epi16(entry, sub(value, load_16_samples(a + x))),
                              _mm256_sign_epi16(entry, sub(value, load_16_samples(b + x))));

            value = add(value, _mm256_shuffle_epi8(table, add(shape, flat)));
            store_256(block.stage + y * C266_STAGE_STRIDE + x, clamp_sample(value, bit_depth));
        }
    }
}

void C266_TEMPLATE(c266_offsets_init_avx2)(C266FiltersDsp *dsp)
{
    dsp->unmap_luma = unmap_luma;
    dsp->stage = stage;
    dsp->unstage = unstage;
    dsp->sao_bands = sao_bands;
    dsp->sao_edges = sao_edges;
}
