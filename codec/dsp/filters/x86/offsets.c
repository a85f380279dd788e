#include "dsp/filters/x86/lanes.h"

/* Shuffle controls that pick the 16-bit entry index, below 8, from a table. */
C266_INLINE Lanes word_selector(Lanes index)
{
    return add(_mm256_mullo_epi16(index, splat(0x0202)), splat(0x0100));
}

/* A binary search finds each sample's piece. Each round looks its bound up in a table of 8 words, so the search
 * keeps the number of the pair of pieces as a shuffle control. */
static void map_luma(uint8_t *samples, ptrdiff_t stride, int width, int height, const C266LumaMap *map, int bit_depth)
{
    int depth = C266_DEPTH(bit_depth);
    int16_t tables[5][8];

    for (int i = 0; i < 16; i++) {
        tables[i & 1][i / 2] = map->starts[i] - 1;
        tables[2 + (i & 1)][i / 2] = map->scales[i];
    }
    for (int i = 0; i < 8; i++)
        tables[4][i] = (map->first_piece + 2 * i) << (depth - 4);

    Lanes even_bounds = load_twice(tables[0]), odd_bounds = load_twice(tables[1]);
    Lanes even_scales = load_twice(tables[2]), odd_scales = load_twice(tables[3]), bases = load_twice(tables[4]);
    Lanes bounds_4 = _mm256_srli_si256(even_bounds, 4), bounds_2 = _mm256_srli_si256(even_bounds, 2);
    Lanes middle = splat(map->starts[8] - 1);

    for (int y = 0; y < height; y++) {
        Sample *row = sample_row(samples, stride, y);

        for (int x = 0; x < width; x += 16) {
            Lanes value = load_16_samples(row + x), pair = (less(middle, value) & splat(0x0808)) | splat(0x0100);

            pair |= less(_mm256_shuffle_epi8(bounds_4, pair), value) & splat(0x0404);
            pair |= less(_mm256_shuffle_epi8(bounds_2, pair), value) & splat(0x0202);

            Lanes odd_bound = _mm256_shuffle_epi8(odd_bounds, pair), odd = less(odd_bound, value);
            Lanes past_even = sub(value, _mm256_shuffle_epi8(even_bounds, pair));
            Lanes past = _mm256_min_epu16(add(past_even, splat(-1)), add(value, ~odd_bound));
            Lanes scale = choose(odd, _mm256_shuffle_epi8(odd_scales, pair), _mm256_shuffle_epi8(even_scales, pair));
            Lanes base = add(_mm256_shuffle_epi8(bases, pair), odd & splat(1 << (depth - 4)));

            value = add(base, _mm256_mulhrs_epi16(_mm256_slli_epi16(past, 4), scale));
            store_samples(row + x, _mm256_min_epi16(value, splat((1 << depth) - 1)), width - x);
        }
    }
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
    Lanes table = load_twice(by_shape), entry = splat(0x0202), flat = splat(0x0504);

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
    dsp->map_luma = map_luma;
    dsp->stage = stage;
    dsp->unstage = unstage;
    dsp->sao_bands = sao_bands;
    dsp->sao_edges = sao_edges;
}
