/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prediction by linear models, palettes and curves. */
#include "dsp/intra/vec128/init.h"
#include "dsp/intra/vec128/tiles.h"

C266_INLINE void copy_luma(int span, uint16_t *to, C266LumaSource luma, int width, int height)
{
    for (ptrdiff_t y = 0; y < height; y += 8 / span) {
        for (ptrdiff_t x = 0; x < tiled_width(span, width); x += 8, to += 8) {
            Words tile = load_tile(span, luma.samples, luma.stride, x, y);

            PIN(tile); /* or the loop becomes a call of memcpy */
            store_words(to, tile);
        }
    }
}

typedef struct {
    Words even, odd;
} Columns;

/* Of 16 samples, or 8 if narrow. Nothing beside the block is read, since it may lie in another thread's tile. */
C266_INLINE Columns load_columns(const Sample *from, bool narrow)
{
    if (sizeof(Sample) == 1) {
        Words pairs = narrow ? load_half(from) : load_words(from);

        return (Columns){pairs & 0xff, shift_unsigned(pairs, 8)};
    }

    Ints first = (Ints)load_words(from), second = narrow ? first : (Ints)load_words(from + 8);
    return (Columns){pack_words(first & 0xffff, second & 0xffff), pack_words(first >> 16, second >> 16)};
}

/* The luma at eight chroma positions. before is the place of the first one's left neighbour. */
C266_INLINE Words filter_luma(C266LumaGrid grid, const Sample *above, const Sample *row, const Sample *below,
                              int before, bool narrow)
{
    Columns centre = load_columns(row, narrow);
    int first_left = row[before];

    if (grid == C266_LUMA_420) {
        Columns lower = load_columns(below, narrow);

        centre = (Columns){centre.even + lower.even, centre.odd + lower.odd};
        first_left += below[before];
    }

    Words sum = SLIDE(all_words(first_left), centre.odd, 7) + centre.odd + (centre.even << 1);
    if (grid == C266_LUMA_420_COLLOCATED)
        sum += (centre.even << 1) + load_columns(above, narrow).even + load_columns(below, narrow).even;
    return round_shift(sum, grid == C266_LUMA_422 ? 2 : 3);
}

C266_INLINE void filter_luma_rows(C266LumaGrid grid, uint16_t *to, C266LumaSource luma, int width, int height)
{
    int step = grid == C266_LUMA_422 ? 1 : 2;

    for (int y = 0; y < height * step; y += step, to += width) {
        const Sample *row = const_sample_row(luma.samples, luma.stride, y);
        const Sample *above = const_sample_row(luma.samples, luma.stride, y - (y || luma.has_top));
        const Sample *below = const_sample_row(luma.samples, luma.stride, y + step - 1);

        if (width == 4)
            store_half(to, filter_luma(grid, above, row, below, -luma.has_left, true), 0);
        for (ptrdiff_t x = 0; x + 8 <= width; x += 8)
            store_words(to + x,
                        filter_luma(grid, above + 2 * x, row + 2 * x, below + 2 * x, -(x > 0 || luma.has_left), false));
    }
}

static void downsample_luma(uint16_t *to, const C266LumaSource *luma, int width, int height)
{
    switch (luma->grid) {
    case C266_LUMA_444:
        WITH_SPAN(width, copy_luma, to, *luma, width, height);
        break;
    case C266_LUMA_422:
        filter_luma_rows(C266_LUMA_422, to, *luma, width, height);
        break;
    case C266_LUMA_420:
        filter_luma_rows(C266_LUMA_420, to, *luma, width, height);
        break;
    default:
        filter_luma_rows(C266_LUMA_420_COLLOCATED, to, *luma, width, height);
    }
}

C266_INLINE void linear_model_tiles(int span, C266Block block, const uint16_t *luma, C266LinearModel model)
{
    for (ptrdiff_t y = 0; y < block.height; y += 8 / span) {
        for (ptrdiff_t x = 0; x < tiled_width(span, block.width); x += 8, luma += 8) {
            Words scaled = shift_words(load_words(luma) * all_words(model.slope), model.shift);

            store_tile(span, block.samples, block.stride, x, y,
                       clip_for_store(scaled + all_words(model.offset), block.bit_depth));
        }
    }
}

static void linear_model(const C266Block *block, const uint16_t *luma, C266LinearModel model)
{
    WITH_SPAN(block->width, linear_model_tiles, *block, luma, model);
}

C266_INLINE void blend_tiles(int span, C266Block block, const Sample *intra, Words share)
{
    for (ptrdiff_t y = 0; y < block.height; y += 8 / span) {
        for (ptrdiff_t x = 0; x < tiled_width(span, block.width); x += 8, intra += 8)
            store_tile(span, block.samples, block.stride, x, y,
                       part_way(load_tile(span, block.samples, block.stride, x, y), load_8_samples(intra), share));
    }
}

static void blend(const C266Block *block, const uint8_t *intra, int weight)
{
    WITH_SPAN(block->width, blend_tiles, *block, (const Sample *)intra, all_words(weight * (0x8000 / 4)));
}

/* The low and the high bytes of 32 colours. */
typedef struct {
    Bytes low[2], high[2];
} Colours;

/* Of one row of 16, or two of 8 or 4. */
C266_INLINE Bytes load_indices(int span, const uint8_t *from, ptrdiff_t stride, int shift_x)
{
    if (!shift_x)
        return span == 16  ? load_bytes(from)
               : span == 8 ? (Bytes)load_halves(from, from + stride)
                           : (Bytes)(Ints){read_32(from), read_32(from + stride)};
    if (span == 4)
        return pack_bytes(load_halves(from, from + stride) & 0xff, (Words){0});
    return pack_bytes(load_words(from) & 0xff, load_words(from + (span == 16 ? 16 : stride)) & 0xff);
}

C266_INLINE void store_colours(int span, uint8_t *to, ptrdiff_t stride, Bytes low, Bytes high)
{
    if (sizeof(Sample) == 2 && span == 4) {
        store_sample_halves(to, to + stride, zip_low_bytes(low, high));
    } else if (sizeof(Sample) == 2) {
        store_words(to, zip_low_bytes(low, high));
        store_words(to + (span == 16 ? 16 : stride), zip_high_bytes(low, high));
    } else if (span == 16) {
        store_bytes(to, low);
    } else {
        (span == 8 ? store_half : store_quarter)(to, (Words)low, 0);
        (span == 8 ? store_half : store_quarter)(to + stride, (Words)low, 1);
    }
}

C266_INLINE void paint(int span, C266Block block, const Colours *colours, const uint8_t *indices, ptrdiff_t stride,
                       int shift_x)
{
    for (int y = 0; y < block.height; y += span == 16 ? 1 : 2) {
        for (ptrdiff_t x = 0; x < (span == 16 ? block.width : span); x += 16) {
            Bytes tile = load_indices(span, indices + y * stride + (x << shift_x), stride, shift_x);

            store_colours(span, (uint8_t *)(sample_row(block.samples, block.stride, y) + x), block.stride,
                          look_up_32(colours->low[0], colours->low[1], tile),
                          look_up_32(colours->high[0], colours->high[1], tile));
        }
    }
}

static void palette(const C266Block *block, const uint16_t colours[32], const uint8_t *indices, ptrdiff_t index_stride,
                    int shift_x)
{
    Colours split;

    UNROLL
    for (ptrdiff_t i = 0; i < 2; i++) {
        Words first = load_words(colours + 16 * i), second = load_words(colours + 16 * i + 8);

        split.low[i] = pack_bytes(first & 0xff, second & 0xff);
        split.high[i] = pack_bytes(shift_unsigned(first, 8), shift_unsigned(second, 8));
    }
    if (block->width >= 16)
        paint(16, *block, &split, indices, index_stride, shift_x);
    else if (block->width >= 4 && block->height >= 2)
        WITH_SPAN(block->width, paint, *block, &split, indices, index_stride, shift_x);
    else
        C266_TEMPLATE(c266_palette_plain)(block, colours, indices, index_stride, shift_x);
}

C266_INLINE Words look_up_piece(const uint16_t table[16], Bytes selector)
{
    return (Words)look_up_32(load_bytes(table), load_bytes(table + 8), selector);
}

C266_INLINE void map_luma_tiles(int span, C266Block block, C266LumaCurve curve)
{
    int bit_depth = C266_DEPTH(block.bit_depth);

    for (ptrdiff_t y = 0; y < block.height; y += 8 / span) {
        for (ptrdiff_t x = 0; x < tiled_width(span, block.width); x += 8) {
            Words tile = load_tile(span, block.samples, block.stride, x, y);
            Words share = tile * all_words(1 << (19 - bit_depth)) & INT16_MAX;
            Bytes selector = word_selector(shift_unsigned(tile, bit_depth - 4));

            store_tile(span, block.samples, block.stride, x, y,
                       look_up_piece(curve.starts, selector) +
                           scale_words(look_up_piece(curve.rises, selector), share));
        }
    }
}

static void map_luma(const C266Block *block, const C266LumaCurve *curve)
{
    WITH_SPAN(block->width, map_luma_tiles, *block, *curve);
}

void C266_TEMPLATE(c266_intra_models_vec128)(C266IntraDsp *dsp)
{
    dsp->downsample_luma = downsample_luma;
    dsp->linear_model = linear_model;
    dsp->blend = blend;
    dsp->palette = palette;
    dsp->map_luma = map_luma;
}
