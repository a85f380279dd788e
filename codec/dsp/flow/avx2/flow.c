/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/avx2.h"
#include "dsp/flow/parts.h"

/* Eight sums of 4x4 samples. */
C266_INLINE __m256i sum_squares_of_four(const uint8_t *from, ptrdiff_t stride)
{
    const __m256i ones = _mm256_set1_epi16(1);
    __m256i left = _mm256_setzero_si256();

    if (sizeof(Sample) == 1) {
        for (int y = 0; y < 4; y++, from += stride)
            left = _mm256_add_epi16(left, _mm256_maddubs_epi16(load_256(from), _mm256_set1_epi8(1)));
        return _mm256_madd_epi16(left, ones);
    }

    __m256i right = _mm256_setzero_si256();

    for (int y = 0; y < 4; y++, from += stride) {
        left = _mm256_add_epi16(left, load_256(from));
        right = _mm256_add_epi16(right, load_256(from + 32));
    }
    return _mm256_permute4x64_epi64(_mm256_hadd_epi32(_mm256_madd_epi16(left, ones), _mm256_madd_epi16(right, ones)),
                                    0xd8);
}

static void shrink(uint8_t *to, ptrdiff_t to_stride, C266Samples from, int rows, int bit_depth)
{
    const __m256i scale = _mm256_set1_epi16((int16_t)(1 << (19 - C266_DEPTH(bit_depth))));

    for (; rows > 0; rows--, to += to_stride, from.data += 4 * from.stride) {
        __m256i sums = _mm256_packs_epi32(sum_squares_of_four(from.data, from.stride),
                                          sum_squares_of_four(from.data + 32 * sizeof(Sample), from.stride));
        __m256i means = _mm256_permute4x64_epi64(_mm256_mulhrs_epi16(sums, scale), 0xd8);

        store_128(to, _mm_packus_epi16(_mm256_castsi256_si128(means), _mm256_extracti128_si256(means, 1)));
    }
}

C266_INLINE __m256i load_two_rows(const uint8_t *from, ptrdiff_t stride)
{
    return _mm256_inserti128_si256(_mm256_castsi128_si256(load_128(from)), load_128(from + stride), 1);
}

static void slide_patch(uint16_t *sums, const uint8_t *patch, const uint8_t *others, ptrdiff_t stride, int count)
{
    __m256i rows[C266_PATCH / 2];

#pragma GCC unroll 8
    for (ptrdiff_t y = 0; y < C266_PATCH / 2; y++)
        rows[y] = load_two_rows(patch + 2 * y * stride, stride);
    for (int i = 0; i < count; i++) {
        const uint8_t *other = others + i;
        __m256i sum = _mm256_setzero_si256();

#pragma GCC unroll 8
        for (int y = 0; y < C266_PATCH / 2; y++, other += 2 * stride)
            sum = _mm256_add_epi32(sum, _mm256_sad_epu8(rows[y], load_two_rows(other, stride)));

        __m128i halves = _mm_add_epi32(_mm256_castsi256_si128(sum), _mm256_extracti128_si256(sum, 1));
        sums[i] = (uint16_t)_mm_cvtsi128_si32(_mm_add_epi32(halves, _mm_unpackhi_epi64(halves, halves)));
    }
}

/* A block that is eight wide fills both lanes alike. */
C266_INLINE __m256i load_tile_rows(const uint8_t *from, bool pair)
{
    return pair ? load_16_samples((const Sample *)from)
                : _mm256_broadcastsi128_si256(load_8_samples((const Sample *)from));
}

/* One tile, or two side by side. top and bottom say that the block ends there. */
C266_INLINE void sum_tile_pair(C266TileSums *tiles, C266Samples source, C266Samples prediction, __m256i inner, bool top,
                               bool bottom, bool pair)
{
    __m256i xx = _mm256_setzero_si256(), xy = xx, yy = xx, xe = xx, ye = xx, ee = xx;
    __m256i row = load_tile_rows(source.data, pair),
            above = top ? row : load_tile_rows(source.data - source.stride, pair);

#pragma GCC unroll 8
    for (int y = 0; y < C266_SLOPE_TILE; y++, source.data += source.stride, prediction.data += prediction.stride) {
        bool last = bottom && y == C266_SLOPE_TILE - 1;
        __m256i below = last ? above : load_tile_rows(source.data + source.stride, pair);
        __m256i down = _mm256_sub_epi16(below, top && y == 0 ? below : above);
        __m256i across = _mm256_and_si256(inner, _mm256_sub_epi16(load_tile_rows(source.data + sizeof(Sample), pair),
                                                                  load_tile_rows(source.data - sizeof(Sample), pair)));
        __m256i error = _mm256_sub_epi16(row, load_tile_rows(prediction.data, pair));

        xx = _mm256_add_epi32(xx, _mm256_madd_epi16(across, across));
        xy = _mm256_add_epi32(xy, _mm256_madd_epi16(across, down));
        yy = _mm256_add_epi32(yy, _mm256_madd_epi16(down, down));
        xe = _mm256_add_epi32(xe, _mm256_madd_epi16(across, error));
        ye = _mm256_add_epi32(ye, _mm256_madd_epi16(down, error));
        ee = _mm256_add_epi32(ee, _mm256_madd_epi16(error, error));
        above = row;
        row = below;
    }

    __m256i first = _mm256_hadd_epi32(_mm256_hadd_epi32(xx, xy), _mm256_hadd_epi32(yy, xe));
    __m256i second = _mm256_hadd_epi32(_mm256_hadd_epi32(ye, ee), _mm256_setzero_si256());

    store_256(tiles, _mm256_permute2x128_si256(first, second, 0x20));
    if (pair)
        store_256(tiles + 1, _mm256_permute2x128_si256(first, second, 0x31));
}

static void sum_tiles(C266TileSums *tiles, C266Samples source, C266Samples prediction, int width, int height)
{
    const __m256i lanes = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);

    for (int y = 0; y < height; y += C266_SLOPE_TILE) {
        for (int x = 0; x < width; x += 2 * C266_SLOPE_TILE) {
            C266Samples from = {source.data + y * source.stride + x * sizeof(Sample), source.stride};
            C266Samples to = {prediction.data + y * prediction.stride + x * sizeof(Sample), prediction.stride};
            __m256i inner = _mm256_and_si256(_mm256_cmpgt_epi16(lanes, _mm256_set1_epi16((int16_t)-x)),
                                             _mm256_cmpgt_epi16(_mm256_set1_epi16((int16_t)(width - 1 - x)), lanes));
            bool top = y == 0, bottom = y + C266_SLOPE_TILE == height;

            if (width > C266_SLOPE_TILE)
                sum_tile_pair(tiles + x / C266_SLOPE_TILE, from, to, inner, top, bottom, true);
            else
                sum_tile_pair(tiles, from, to, inner, top, bottom, false);
        }
        tiles += width / C266_SLOPE_TILE;
    }
}

void C266_TEMPLATE(c266_flow_avx2)(C266FlowDsp *dsp)
{
    *dsp = (C266FlowDsp){shrink, slide_patch, sum_tiles};
}
