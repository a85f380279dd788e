/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The filters that move each sample by a looked-up amount, and the copies to and from a stage. */
#include "dsp/filters/map_tables.h"
#include "dsp/filters/vec128/init.h"
#include "dsp/vec128.h"

C266_INLINE Bytes look_up_zones(const uint8_t table[32], Bytes zones)
{
    return look_up_32(load_bytes(table), load_bytes(table + 16), zones);
}

/* The words of 16 pieces, from tables of their low and high bytes. */
C266_INLINE void look_up_pieces(Words to[2], const uint8_t table[2][16], Bytes pieces)
{
    Bytes low = look_up(load_bytes(table[0]), pieces), high = look_up(load_bytes(table[1]), pieces);

    to[0] = zip_low_bytes(low, high);
    to[1] = zip_high_bytes(low, high);
}

/* Eight samples of each of two rows. */
C266_INLINE void map_samples(Sample *const rows[2], const MapTables *tables, Words first_base, int bit_depth)
{
    typedef int8_t SignedBytes __attribute__((vector_size(16)));
    Words samples[2] = {load_8_samples(rows[0]), load_8_samples(rows[1])}, starts[2], scales[2];
    Words zone_mask = all_words((1 << (bit_depth - 5)) - 1);
    Bytes zones = pack_bytes(samples[0] >> (bit_depth - 5), samples[1] >> (bit_depth - 5));
    Bytes offsets = pack_bytes(samples[0] & zone_mask, samples[1] & zone_mask);
    Bytes pieces = look_up_zones(tables->zone_pieces, zones) -
                   (Bytes)((SignedBytes)offsets > (SignedBytes)look_up_zones(tables->zone_limits, zones));

    look_up_pieces(starts, tables->starts, pieces);
    look_up_pieces(scales, tables->scales, pieces);
    UNROLL
    for (int i = 0; i < 2; i++) {
        Words base = (i ? zip_high_bytes(pieces, (Bytes){0}) : zip_low_bytes(pieces, (Bytes){0})) << (bit_depth - 4);
        Words value = first_base + base + scale_words((samples[i] << 4) - starts[i], scales[i]);

        store_samples(rows[i], sizeof(Sample) == 1 ? value : min_unsigned(value, all_words((1 << bit_depth) - 1)), 8);
    }
}

C266_INLINE void map_rows(uint8_t *samples, ptrdiff_t stride, int width, int height, const C266LumaMap *map,
                          int bit_depth)
{
    Words first_base = all_words(map->first_piece << (bit_depth - 4));
    MapTables tables;

    if (!make_map_tables(&tables, map, bit_depth - 5)) {
        C266_TEMPLATE(c266_unmap_luma_plain)(samples, stride, width, height, map, bit_depth);
        return;
    }
    for (int y = 0; y < height; y += 2) {
        for (ptrdiff_t x = 0; x < width; x += 8)
            map_samples((Sample *[]){sample_row(samples, stride, y) + x, sample_row(samples, stride, y + 1) + x},
                        &tables, first_base, bit_depth);
    }
}

static void unmap_luma(uint8_t *samples, ptrdiff_t stride, int width, int height, const C266LumaMap *map, int bit_depth)
{
    if (sizeof(Sample) == 2 && bit_depth == 9)
        map_rows(samples, stride, width, height, map, 9);
    else
        map_rows(samples, stride, width, height, map, sizeof(Sample) == 1 ? 8 : 10);
}

C266_INLINE void stage_16(uint16_t *to, const Sample *from)
{
    Words first = load_8_samples(from), second = load_8_samples(from + 8);

    PIN(first); /* or the loop becomes a call of memcpy */
    store_words(to, first);
    store_words(to + 8, second);
}

static void stage(const C266FilterBlock *source)
{
    const C266FilterBlock block = *source;

    for (int y = 0; y < block.height; y++) {
        const Sample *from = sample_row(block.samples, block.stride, y);
        uint16_t *to = block.stage + y * C266_STAGE_STRIDE;
        ptrdiff_t x = 0;

        for (; x + 16 < block.width; x += 32) {
            stage_16(to + x, from + x);
            stage_16(to + x + 16, from + x + 16);
        }
        if (x < block.width)
            stage_16(to + x, from + x);
    }
}

static void unstage(const C266FilterBlock *source)
{
    const C266FilterBlock block = *source;

    for (int y = 0; y < block.height; y++) {
        const uint16_t *from = block.stage + y * C266_STAGE_STRIDE;
        Sample *to = sample_row(block.samples, block.stride, y);
        ptrdiff_t x = 0;

        for (; x + 16 <= block.width; x += 16)
            store_16_samples(to + x, load_words(from + x), load_words(from + x + 8));
        for (; x < block.width; x += 4)
            store_samples(to + x, load_half(from + x), 4);
    }
}

static void sao_bands(const C266FilterBlock *source, const int16_t offsets[4], int first_band)
{
    const C266FilterBlock block = *source;
    Words first = all_words(first_band << 11), to_top = all_words(1 << (16 - C266_DEPTH(block.bit_depth)));
    Bytes table = (Bytes)load_half(offsets);

    for (int y = 0; y < block.height; y++) {
        const Sample *from = sample_row(block.samples, block.stride, y);

        for (ptrdiff_t x = 0; x < block.width; x += 8) {
            Words value = load_8_samples(from + x),
                  band = min_words(shift_unsigned(value * to_top - first, 11), all_words(4));

            store_words(block.stage + y * C266_STAGE_STRIDE + x,
                        clip_samples(value + (Words)look_up(table, word_selector(band)), block.bit_depth));
        }
    }
}

/* The indices of the offset for each sample's shape. */
C266_INLINE Bytes shape_selector(Words value, Words a, Words b)
{
    const Words entry = all_words(0x0202);

    return (Bytes)(with_sign(entry, value - a) + with_sign(entry, value - b) + 0x0504);
}

static void sao_edges(const C266FilterBlock *source, const int16_t offsets[4], int edge_class, const uint8_t *above,
                      const uint8_t *below)
{
    const C266FilterBlock block = *source;
    Bytes by_shape = (Bytes)(Words){offsets[0], offsets[1], 0, offsets[2], offsets[3]};
    ptrdiff_t step = sao_step(edge_class), apart = edge_class ? block.stride : 0;

    for (int y = 0; y < block.height; y++) {
        const uint8_t *row = block.samples + y * block.stride;
        const Sample *a = (const Sample *)(edge_class && y == 0 ? above : row - apart) - step;
        const Sample *b = (const Sample *)(edge_class && y + 1 == block.height ? below : row + apart) + step;

#pragma GCC unroll 2
        for (ptrdiff_t x = 0; x < block.width; x += 8) {
            Words value = load_8_samples((const Sample *)row + x);

            value += (Words)look_up(by_shape, shape_selector(value, load_8_samples(a + x), load_8_samples(b + x)));
            store_words(block.stage + y * C266_STAGE_STRIDE + x, clip_samples(value, block.bit_depth));
        }
    }
}

void C266_TEMPLATE(c266_offsets_init_vec128)(C266FiltersDsp *dsp)
{
    dsp->unmap_luma = unmap_luma;
    dsp->stage = stage;
    dsp->unstage = unstage;
    dsp->sao_bands = sao_bands;
    dsp->sao_edges = sao_edges;
}
