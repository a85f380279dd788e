/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A vector holds the blocks of one size and one stretch of bands, at 8 of the 16 columns. Those that would start at no
 * legal column get values that nothing reads. */
#include "dsp/matching/tiling_tables.h"
#include "dsp/matching/vec128/init.h"
#include "dsp/vec128.h"

/* What stays the same for all blocks. Stores to the tables could alias the tiling's own fields. */
typedef struct {
    Bytes prices[C266_TILING_WORDS], slopes[C266_TILING_WORDS];
    Words fitting[C266_TILING_WORDS]; /* for the size in hand */
    Words copy_cost, novel_cost, split_cost;
    int words, min_size;
} Terms;

C266_INLINE Words get(const void *table, ptrdiff_t offset)
{
    return load_words((const uint16_t *)table + offset);
}

C266_INLINE Words put(void *table, ptrdiff_t offset, Words value)
{
    store_words((uint16_t *)table + offset, value);
    return value;
}

static void describe_cells(C266Tiling *tiling, int word)
{
    const Words left = {1, 2, 4, 8, 16, 32, 64, 128}, right = left << 8;

    for (ptrdiff_t band = 0; band < C266_BAND_CELLS; band++) {
        Words low = {0}, high = {0};

        for (int i = MIN(16 * word + 16, tiling->option_count) - 1; i >= 16 * word; i--) {
            Words cells = all_words(tiling->option_cells[i][band]);

            low += low - ((cells & left) == left);
            high += high - ((cells & right) == right);
        }
        put(tiling->options[word], band * C266_BAND_CELLS, low);
        put(tiling->options[word], band * C266_BAND_CELLS + 8, high);
    }
}

C266_INLINE Words price_first_option(const Terms *terms, int word, Words options, Words weight)
{
    Bytes hash = (Bytes)(shift_unsigned((options & -options) * all_words(DE_BRUIJN), 12) | INT16_MIN);
    Words share = shift_unsigned((Words)look_up(terms->slopes[word], hash) * weight, 1);

    return terms->copy_cost + min_unsigned((Words)look_up(terms->prices[word], hash), share);
}

C266_INLINE Words best_of_part(const C266Tiling *tiling, C266Tile tile, bool vertical, int quarters, int halvings)
{
    return get(tiling->best, offset_of(c266_tile_part(tile, vertical, quarters, halvings)));
}

C266_INLINE Words try_splits(const C266Tiling *tiling, const Terms *terms, C266Tile tile, bool vertical, Words best)
{
    int size = vertical ? tile.log2_width : tile.log2_height;

    if (size < 1 || size <= terms->min_size)
        return best;

    Words parts =
        add_sat_unsigned(best_of_part(tiling, tile, vertical, 0, 1), best_of_part(tiling, tile, vertical, 2, 1));
    if (size >= 2 && size > terms->min_size + 1) {
        Words ends =
            add_sat_unsigned(best_of_part(tiling, tile, vertical, 0, 2), best_of_part(tiling, tile, vertical, 3, 2));
        Words middle = add_sat_unsigned(best_of_part(tiling, tile, vertical, 1, 1), terms->split_cost);

        parts = min_unsigned(parts, add_sat_unsigned(ends, middle));
    }
    return min_unsigned(best, add_sat_unsigned(parts, terms->split_cost));
}

C266_INLINE void solve_blocks(C266Tiling *tiling, const Terms *terms, C266Tile tile)
{
    bool vertical = tile.log2_height == 0, cell = vertical && tile.log2_width == 0;
    ptrdiff_t at = offset_of(tile), a = cell ? at : offset_of(c266_tile_part(tile, vertical, 0, 1));
    ptrdiff_t b = cell ? at : offset_of(c266_tile_part(tile, vertical, 2, 1));
    Words ink = cell ? get(tiling->ink, at) : put(tiling->ink, at, get(tiling->ink, a) + get(tiling->ink, b));
    Words novelty = cell ? get(tiling->novelty, at)
                         : put(tiling->novelty, at, add_sat_unsigned(get(tiling->novelty, a), get(tiling->novelty, b)));
    Words weight = min_unsigned(ink + ink + 1, all_words(255)), cost = add_sat_unsigned(novelty, terms->novel_cost);

    for (int word = terms->words - 1; word >= 0; word--) {
        Words options = put(tiling->options[word], at, get(tiling->options[word], a) & get(tiling->options[word], b));

        options &= terms->fitting[word];
        cost = choose(options == 0, cost, price_first_option(terms, word, options, weight));
    }
    put(tiling->whole, at, cost);
    put(tiling->best, at, try_splits(tiling, terms, tile, true, try_splits(tiling, terms, tile, false, cost)));
}

C266_INLINE void solve_height(C266Tiling *tiling, Terms *terms, int log2_height)
{
    for (int log2_width = 0; log2_width < C266_TILING_SIZES; log2_width++) {
        for (int word = 0; word < terms->words; word++)
            terms->fitting[word] = all_words((int)(tiling->fitting[log2_height][log2_width] >> 16 * word & 0xffff));
        for (int x = 0; x + (1 << log2_width) <= C266_BAND_CELLS; x += 8) {
            for (int y = 0; y + (1 << log2_height) <= C266_BAND_CELLS; y += c266_tiling_step(log2_height))
                solve_blocks(tiling, terms, (C266Tile){x, y, log2_width, log2_height});
        }
    }
}

static void solve_tiling(C266Tiling *tiling)
{
    Terms terms = {
        .copy_cost = all_words(tiling->copy_cost),
        .novel_cost = all_words(tiling->novel_cost),
        .split_cost = all_words(tiling->split_cost),
        .words = (tiling->option_count + 15) / 16,
        .min_size = tiling->min_size,
    };

    for (int word = 0; word < terms.words; word++) {
        uint8_t prices[16], slopes[16];

        list_prices(prices, slopes, tiling, word);
        terms.prices[word] = load_bytes(prices);
        terms.slopes[word] = load_bytes(slopes);
        describe_cells(tiling, word);
    }
    /* Constant heights let the compiler fold most of the addressing. */
    UNROLL
    for (int log2_height = 0; log2_height < C266_TILING_SIZES; log2_height++)
        solve_height(tiling, &terms, log2_height);
}

void c266_matching_tiling_vec128(C266MatchingDsp *dsp)
{
    dsp->solve_tiling = solve_tiling;
}
