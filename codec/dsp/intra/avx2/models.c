/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prediction by matrices, linear models, palettes and curves, in AVX2. */
#include "dsp/intra/avx2/init.h"
#include "dsp/intra/avx2/tiles.h"

/* The means of the four quarters of a side, as 32-bit lanes. */
C266_INLINE __m128i reduce_boundary(const uint16_t *side, int length)
{
    ptrdiff_t step = length / 4;
    __m128i sums;

    if (step == 1)
        return _mm_cvtepu16_epi32(_mm_loadu_si64(side));
    if (step == 2) {
        sums = _mm_madd_epi16(load_128(side), _mm_set1_epi16(1));
    } else {
        __m256i parts = _mm256_setzero_si256();

        for (int i = 0; i < step; i += 4)
            parts = _mm256_add_epi16(parts, load_word_tile(4, (const uint8_t *)(side + i), 2 * step));
        parts = _mm256_madd_epi16(parts, all_words(1));
        sums = _mm_hadd_epi32(_mm256_castsi256_si128(parts), _mm256_extracti128_si256(parts, 1));
    }
    return _mm_srli_epi32(_mm_add_epi32(sums, _mm_set1_epi32(length / 8)), c266_log2(length / 4));
}

C266_INLINE __m128i matrix_inputs(const C266Block *block, const C266Matrix *mode)
{
    __m128i top = reduce_boundary(mode->top, block->width), left = reduce_boundary(mode->left, block->height);
    __m128i inputs = mode->transposed ? _mm_packus_epi32(left, top) : _mm_packus_epi32(top, left);

    return mode->boundary_size == 2 ? _mm_avg_epu16(_mm_hadd_epi16(inputs, inputs), _mm_setzero_si128()) : inputs;
}

C266_INLINE void multiply_matrix(uint16_t *square, int size, const C266Block *block, const C266Matrix *mode)
{
    __m128i inputs = matrix_inputs(block, mode);
    __m256i base = _mm256_broadcastw_epi16(inputs);
    __m256i centred = _mm256_sub_epi16(
        _mm256_broadcastsi128_si256(_mm_insert_epi16(inputs, (int16_t)(1 << (block->bit_depth - 1)), 0)), base);
    __m256i pairs[4] = {_mm256_shuffle_epi32(centred, 0x00), _mm256_shuffle_epi32(centred, 0x55),
                        _mm256_shuffle_epi32(centred, 0xaa), _mm256_shuffle_epi32(centred, 0xff)};
    ptrdiff_t count = (ptrdiff_t)size * size;

    for (int output = 0; output < count; output += 16) {
        __m256i low = _mm256_set1_epi32(32), high = low;

        for (int pair = 0; pair < (size == 8 ? 4 : mode->boundary_size); pair++) {
            const int8_t *weights = mode->weights + 2 * (pair * count + output);

            low = _mm256_add_epi32(low, _mm256_madd_epi16(pairs[pair], _mm256_cvtepi8_epi16(load_128(weights))));
            high = _mm256_add_epi32(high, _mm256_madd_epi16(pairs[pair], _mm256_cvtepi8_epi16(load_128(weights + 16))));
        }
        low = _mm256_permute4x64_epi64(_mm256_packs_epi32(_mm256_srai_epi32(low, 6), _mm256_srai_epi32(high, 6)), 0xd8);
        store_256(square + output, clip_words(_mm256_add_epi16(low, base), block->bit_depth));
    }
    if (mode->transposed && size == 4) {
        store_256(square, gather_columns(square, square + 4, square + 8, square + 12));
    } else if (mode->transposed) {
        __m256i tiles[4];

        transpose_8x8(tiles, square, 8);
        memcpy(square, tiles, sizeof tiles);
    }
}

/* Known samples are at the end of each step; this is the share of the one before, at some positions. */
C266_INLINE __m256i share_of_previous(__m256i positions, int log2_step)
{
    return _mm256_andnot_si256(_mm256_slli_epi16(positions, 15 - log2_step), all_words(0x8000 - (0x8000 >> log2_step)));
}

/* Widens the rows of the square to rows[1] onwards; rows[0] is the top side. */
C266_INLINE void widen_rows(uint16_t rows[9][64], const uint16_t *square, int size, const C266Block *block,
                            const C266Matrix *mode)
{
    int log2_step = c266_log2(block->width / size), step_y = block->height / size;

    for (int x = 0; x < block->width; x += 16) {
        __m256i columns = _mm256_add_epi16(lane_columns(16), all_words(x));
        __m256i selector = word_selector(_mm256_srli_epi16(columns, log2_step)),
                share = share_of_previous(columns, log2_step);

        store_256(rows[0] + x, load_256(mode->top + x));
        for (ptrdiff_t y = 0; y < size; y++) {
            __m256i next = by_column(size, square + y * size);
            __m256i previous = _mm256_alignr_epi8(next, all_words(mode->left[(y + 1) * step_y - 1]), 14);

            store_256(rows[y + 1] + x, move_towards(_mm256_shuffle_epi8(next, selector),
                                                    _mm256_shuffle_epi8(previous, selector), share));
        }
    }
}

C266_INLINE __m256i tile_of_rows(int span, uint16_t (*rows)[64], int x, int y, int log2_step)
{
    return gather_rows(span, rows[y >> log2_step] + x, rows[(y + 1) >> log2_step], rows[(y + 2) >> log2_step],
                       rows[(y + 3) >> log2_step]);
}

C266_INLINE void heighten_rows(int span, C266Block block, uint16_t (*rows)[64], int log2_step)
{
    for (int y = 0; y < block.height; y += 16 / span) {
        __m256i share = share_of_previous(_mm256_add_epi16(lane_rows(span), all_words(y)), log2_step);

        for (int x = 0; x < tiled_width(span, block.width); x += 16)
            store_tile(span, block.samples, block.stride, x, y,
                       move_towards(tile_of_rows(span, rows + 1, x, y, log2_step),
                                    tile_of_rows(span, rows, x, y, log2_step), share));
    }
}

static void matrix(const C266Block *block, const C266Matrix *mode)
{
    alignas(32) uint16_t square[8 * 8], rows[12][64];

    if (mode->matrix_size == 4) {
        multiply_matrix(square, 4, block, mode);
        widen_rows(rows, square, 4, block, mode);
    } else {
        multiply_matrix(square, 8, block, mode);
        widen_rows(rows, square, 8, block, mode);
    }
    WITH_SPAN(block->width, heighten_rows, *block, rows, c266_log2(block->height) - c266_log2(mode->matrix_size));
}

C266_INLINE void copy_luma(int span, uint16_t *to, C266LumaSource luma, int width, int height)
{
    for (int y = 0; y < height; y += 16 / span)
        for (int x = 0; x < tiled_width(span, width); x += 16, to += 16)
            store_256(to, load_tile(span, luma.samples, luma.stride, x, y));
}

C266_INLINE __m256i load_luma(const Sample *from, bool narrow)
{
    return narrow ? _mm256_zextsi128_si256(load_8_samples(from)) : load_16_samples(from);
}

/* Eight times the luma at eight chroma positions, or four if narrow, as 32-bit lanes. before is the place of the
 * first one's left neighbour. Nothing else beside the block is read, since it may lie in another thread's tile. */
C266_INLINE __m256i filter_luma(C266LumaGrid grid, const Sample *above, const Sample *row, const Sample *below,
                                int before, bool narrow)
{
    __m256i centre = load_luma(row, narrow);
    int first_left = row[before];

    if (grid == C266_LUMA_420) {
        centre = _mm256_add_epi16(centre, load_luma(below, narrow));
        first_left += below[before];
    }

    __m256i left =
        _mm256_permutevar8x32_epi32(_mm256_srli_epi32(centre, 16), _mm256_setr_epi32(0, 0, 1, 2, 3, 4, 5, 6));

    left = _mm256_blend_epi32(left, _mm256_castsi128_si256(_mm_cvtsi32_si128(first_left)), 1);
    if (grid == C266_LUMA_420_COLLOCATED)
        left = _mm256_add_epi16(left, _mm256_add_epi16(load_luma(above, narrow), load_luma(below, narrow)));

    int centre_weight = grid == C266_LUMA_420 ? 2 : 4, side_weight = grid == C266_LUMA_422 ? 2 : 1;
    return _mm256_add_epi32(_mm256_madd_epi16(centre, _mm256_set1_epi32(side_weight << 16 | centre_weight)),
                            _mm256_madd_epi16(left, _mm256_set1_epi32(side_weight)));
}

C266_INLINE void filter_luma_rows(C266LumaGrid grid, uint16_t *to, C266LumaSource luma, int width, int height)
{
    int step = grid == C266_LUMA_422 ? 1 : 2;

    for (int y = 0; y < height * step; y += step, to += width) {
        const Sample *row = const_sample_row(luma.samples, luma.stride, y);
        const Sample *above = y || luma.has_top ? const_sample_row(luma.samples, luma.stride, y - 1) : row;
        const Sample *below = const_sample_row(luma.samples, luma.stride, y + step - 1);

        for (ptrdiff_t x = 0; x < width; x += 8) {
            __m256i sums = filter_luma(grid, above + 2 * x, row + 2 * x, below + 2 * x, x > 0 || luma.has_left ? -1 : 0,
                                       width == 4);
            __m128i words = _mm_packus_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));

            words = _mm_mulhrs_epi16(words, _mm_set1_epi16(0x8000 / 8));
            if (width == 4)
                _mm_storeu_si64(to, words);
            else
                store_128(to + x, words);
        }
    }
}

static void downsample_luma(uint16_t *to, const C266LumaSource *luma, int width, int height)
{
    if (luma->grid == C266_LUMA_444)
        WITH_SPAN(width, copy_luma, to, *luma, width, height);
    else if (luma->grid == C266_LUMA_422)
        filter_luma_rows(C266_LUMA_422, to, *luma, width, height);
    else if (luma->grid == C266_LUMA_420)
        filter_luma_rows(C266_LUMA_420, to, *luma, width, height);
    else
        filter_luma_rows(C266_LUMA_420_COLLOCATED, to, *luma, width, height);
}

C266_INLINE void linear_model_tiles(int span, C266Block block, const uint16_t *luma, C266LinearModel model)
{
    for (int y = 0; y < block.height; y += 16 / span) {
        for (int x = 0; x < tiled_width(span, block.width); x += 16, luma += 16) {
            __m256i scaled = _mm256_srai_epi16(_mm256_mullo_epi16(load_256(luma), all_words(model.slope)), model.shift);

            store_tile(span, block.samples, block.stride, x, y,
                       clip_for_store(_mm256_add_epi16(scaled, all_words(model.offset)), block.bit_depth));
        }
    }
}

static void linear_model(const C266Block *block, const uint16_t *luma, C266LinearModel model)
{
    WITH_SPAN(block->width, linear_model_tiles, *block, luma, model);
}

C266_INLINE void blend_tiles(int span, C266Block block, const Sample *intra, __m256i share)
{
    for (int y = 0; y < block.height; y += 16 / span)
        for (int x = 0; x < tiled_width(span, block.width); x += 16, intra += 16)
            store_tile(span, block.samples, block.stride, x, y,
                       move_towards(load_tile(span, block.samples, block.stride, x, y), load_16_samples(intra), share));
}

static void blend(const C266Block *block, const uint8_t *intra, int weight)
{
    WITH_SPAN(block->width, blend_tiles, *block, (const Sample *)intra, all_words(weight * (0x8000 / 4)));
}

/* Sixteen words as tables for byte shuffles. */
typedef struct {
    __m128i low, high;
} SplitTable;

C266_INLINE SplitTable split_table(const uint16_t *words)
{
    __m256i all = load_256(words);

    return (SplitTable){to_bytes(_mm256_and_si256(all, all_words(0xff))), to_bytes(_mm256_srli_epi16(all, 8))};
}

C266_INLINE __m256i join_bytes(__m128i low, __m128i high)
{
    return _mm256_setr_m128i(_mm_unpacklo_epi8(low, high), _mm_unpackhi_epi8(low, high));
}

/* A shuffle gives zero for a negative index, so each half of the palette answers only for its own. */
C266_INLINE __m128i look_up_32(__m128i first, __m128i second, __m128i indices)
{
    return _mm_or_si128(_mm_shuffle_epi8(first, _mm_add_epi8(indices, _mm_set1_epi8(0x70))),
                        _mm_shuffle_epi8(second, _mm_sub_epi8(indices, _mm_set1_epi8(16))));
}

C266_INLINE void palette_tiles(int span, C266Block block, const uint16_t *colours, const uint8_t *indices,
                               ptrdiff_t stride, int shift_x)
{
    SplitTable first = split_table(colours), second = split_table(colours + 16);

    for (int y = 0; y < block.height; y += 16 / span, indices += 16 / span * stride) {
        for (ptrdiff_t x = 0; x < tiled_width(span, block.width); x += 16) {
            uint8_t *to = (uint8_t *)(sample_row(block.samples, block.stride, y) + x);
            __m128i tile =
                shift_x ? to_bytes(_mm256_and_si256(load_word_tile(span, indices + 2 * x, stride), all_words(0xff)))
                        : load_byte_tile(span, indices + x, stride);
            __m128i low = look_up_32(first.low, second.low, tile);

            if (sizeof(Sample) == 1)
                store_byte_tile(span, to, block.stride, low);
            else
                store_word_tile(span, to, block.stride, join_bytes(low, look_up_32(first.high, second.high, tile)));
        }
    }
}

static void palette(const C266Block *block, const uint16_t colours[32], const uint8_t *indices, ptrdiff_t index_stride,
                    int shift_x)
{
    if (fills_tiles(block->width, block->height))
        WITH_SPAN(block->width, palette_tiles, *block, colours, indices, index_stride, shift_x);
    else
        C266_TEMPLATE(c266_palette_plain)(block, colours, indices, index_stride, shift_x);
}

/* The indices are the low bytes of words whose high bytes are negative. */
C266_INLINE __m256i look_up_16(SplitTable table, __m256i indices)
{
    return _mm256_or_si256(_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(table.low), indices),
                           _mm256_slli_epi16(_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(table.high), indices), 8));
}

C266_INLINE void map_luma_tiles(int span, C266Block block, SplitTable starts, SplitTable rises)
{
    int bit_depth = C266_DEPTH(block.bit_depth);
    __m256i to_piece = all_words(1 << (20 - bit_depth)), to_share = all_words(1 << (19 - bit_depth));

    for (int y = 0; y < block.height; y += 16 / span) {
        for (int x = 0; x < tiled_width(span, block.width); x += 16) {
            __m256i tile = load_tile(span, block.samples, block.stride, x, y);
            __m256i piece = _mm256_or_si256(_mm256_mulhi_epu16(tile, to_piece), all_words(INT16_MIN));
            __m256i share = _mm256_and_si256(_mm256_mullo_epi16(tile, to_share), all_words(INT16_MAX));

            store_tile(
                span, block.samples, block.stride, x, y,
                _mm256_add_epi16(look_up_16(starts, piece), _mm256_mulhrs_epi16(look_up_16(rises, piece), share)));
        }
    }
}

static void map_luma(const C266Block *block, const C266LumaCurve *curve)
{
    SplitTable starts = split_table(curve->starts), rises = split_table(curve->rises);

    WITH_SPAN(block->width, map_luma_tiles, *block, starts, rises);
}

void C266_TEMPLATE(c266_intra_models_avx2)(C266IntraDsp *dsp)
{
    dsp->matrix = matrix;
    dsp->downsample_luma = downsample_luma;
    dsp->linear_model = linear_model;
    dsp->blend = blend;
    dsp->palette = palette;
    dsp->map_luma = map_luma;
}
