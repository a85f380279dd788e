/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A vector holds the blocks of one size and one stretch of bands, at all 16 columns. Those that would start at no
 * legal column get values that nothing reads. */
#include "dsp/matching/avx2/init.h"
#include "dsp/matching/tiling_tables.h"

#include <immintrin.h>

/* For 16 options, by the hash of their bit. */
typedef struct {
    __m256i prices, slopes;
} PriceTable;

C266_INLINE __m256i get(const void *table, int offset)
{
    return _mm256_loadu_si256((const __m256i *)((const uint16_t *)table + offset));
}

C266_INLINE __m256i put(void *table, int offset, __m256i value)
{
    _mm256_store_si256((__m256i *)((uint16_t *)table + offset), value);
    return value;
}

C266_INLINE __m256i spread(unsigned value)
{
    return _mm256_set1_epi16((int16_t)value);
}

static PriceTable make_price_table(const C266Tiling *tiling, int word)
{
    alignas(16) uint8_t prices[16], slopes[16];

    list_prices(prices, slopes, tiling, word);
    return (PriceTable){_mm256_broadcastsi128_si256(_mm_load_si128((const __m128i *)prices)),
                        _mm256_broadcastsi128_si256(_mm_load_si128((const __m128i *)slopes))};
}

static void describe_cells(C266Tiling *tiling, int word)
{
    __m256i columns =
        _mm256_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, INT16_MIN);

    for (int band = 0; band < C266_BAND_CELLS; band++) {
        __m256i options = _mm256_setzero_si256();

        for (int i = MIN(16 * word + 16, tiling->option_count) - 1; i >= 16 * word; i--) {
            __m256i holds =
                _mm256_cmpeq_epi16(_mm256_and_si256(spread(tiling->option_cells[i][band]), columns), columns);

            options = _mm256_sub_epi16(_mm256_add_epi16(options, options), holds);
        }
        put(tiling->options[word], band * C266_BAND_CELLS, options);
    }
}

C266_INLINE __m256i price_option(const PriceTable *table, __m256i options, __m256i weight)
{
    __m256i lowest = _mm256_and_si256(options, _mm256_sub_epi16(_mm256_setzero_si256(), options));
    __m256i hash =
        _mm256_or_si256(_mm256_srli_epi16(_mm256_mullo_epi16(lowest, spread(DE_BRUIJN)), 12), spread(0x8000));
    __m256i share = _mm256_srli_epi16(_mm256_mullo_epi16(_mm256_shuffle_epi8(table->slopes, hash), weight), 1);

    return _mm256_min_epu16(_mm256_shuffle_epi8(table->prices, hash), share);
}

C266_INLINE __m256i try_splits(const C266Tiling *tiling, C266Tile tile, bool vertical, __m256i best)
{
    int size = vertical ? tile.log2_width : tile.log2_height;

    if (size >= 1 && size > tiling->min_size) {
        __m256i parts = _mm256_adds_epu16(get(tiling->best, offset_of(c266_tile_part(tile, vertical, 0, 1))),
                                          get(tiling->best, offset_of(c266_tile_part(tile, vertical, 2, 1))));

        best = _mm256_min_epu16(best, _mm256_adds_epu16(parts, spread(tiling->split_cost)));
    }
    if (size >= 2 && size > tiling->min_size + 1) {
        __m256i ends = _mm256_adds_epu16(get(tiling->best, offset_of(c266_tile_part(tile, vertical, 0, 2))),
                                         get(tiling->best, offset_of(c266_tile_part(tile, vertical, 3, 2))));
        __m256i middle = get(tiling->best, offset_of(c266_tile_part(tile, vertical, 1, 1)));

        best =
            _mm256_min_epu16(best, _mm256_adds_epu16(_mm256_adds_epu16(ends, middle), spread(2U * tiling->split_cost)));
    }
    return best;
}

C266_INLINE void solve_blocks(C266Tiling *tiling, const PriceTable *tables, int words, C266Tile tile)
{
    bool cell = tile.log2_width == 0 && tile.log2_height == 0, vertical = tile.log2_height == 0;
    int at = offset_of(tile);
    int a = cell ? at : offset_of(c266_tile_part(tile, vertical, 0, 1)),
        b = cell ? at : offset_of(c266_tile_part(tile, vertical, 2, 1));
    __m256i ink = get(tiling->ink, a), novelty = get(tiling->novelty, a);

    if (!cell) {
        ink = put(tiling->ink, at, _mm256_add_epi16(ink, get(tiling->ink, b)));
        novelty = put(tiling->novelty, at, _mm256_adds_epu16(novelty, get(tiling->novelty, b)));
    }

    __m256i weight = _mm256_min_epu16(_mm256_add_epi16(_mm256_add_epi16(ink, ink), spread(1)), spread(255));
    __m256i cost = _mm256_adds_epu16(novelty, spread(tiling->novel_cost));
    for (int word = words - 1; word >= 0; word--) {
        __m256i options = put(tiling->options[word], at,
                              _mm256_and_si256(get(tiling->options[word], a), get(tiling->options[word], b)));

        options = _mm256_and_si256(options,
                                   spread((unsigned)(tiling->fitting[tile.log2_height][tile.log2_width] >> 16 * word)));
        cost = _mm256_blendv_epi8(
            _mm256_add_epi16(price_option(&tables[word], options, weight), spread(tiling->copy_cost)), cost,
            _mm256_cmpeq_epi16(options, _mm256_setzero_si256()));
    }
    put(tiling->whole, at, cost);
    put(tiling->best, at, try_splits(tiling, tile, true, try_splits(tiling, tile, false, cost)));
}

C266_INLINE void solve_height(C266Tiling *tiling, const PriceTable *tables, int words, int log2_height)
{
    for (int log2_width = 0; log2_width < C266_TILING_SIZES; log2_width++) {
        for (int y = 0; y + (1 << log2_height) <= C266_BAND_CELLS; y += c266_tiling_step(log2_height))
            solve_blocks(tiling, tables, words, (C266Tile){0, y, log2_width, log2_height});
    }
}

static void solve_tiling(C266Tiling *tiling)
{
    PriceTable tables[C266_TILING_WORDS];
    int words = (tiling->option_count + 15) / 16;

    for (int word = 0; word < words; word++) {
        tables[word] = make_price_table(tiling, word);
        describe_cells(tiling, word);
    }
    /* Constant heights let the compiler fold most of the addressing. */
    solve_height(tiling, tables, words, 0);
    solve_height(tiling, tables, words, 1);
    solve_height(tiling, tables, words, 2);
    solve_height(tiling, tables, words, 3);
    solve_height(tiling, tables, words, 4);
}

void c266_matching_tiling_avx2(C266MatchingDsp *dsp)
{
    dsp->solve_tiling = solve_tiling;
}
