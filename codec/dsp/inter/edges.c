/* Copies of reference samples with their edges repeated.
 * The same source is built again for AVX2, where a chunk is one move instead of two. */
#include "dsp/inter/parts.h"
#include "dsp/template.h"

typedef Sample Chunk __attribute__((vector_size(32), aligned(sizeof(Sample)), may_alias));
typedef Sample HalfChunk __attribute__((vector_size(16), aligned(sizeof(Sample)), may_alias));

#define CHUNK_SAMPLES ((int)(sizeof(Chunk) / sizeof(Sample)))

/* Of the columns beyond the edges, only those on the side that the block moves to are filled. */
typedef struct {
    ptrdiff_t edge, beyond;
} PaddedSide;

C266_INLINE void pad_row(Sample *to, const Sample *from, PaddedSide side, bool two_chunks)
{
    uint32_t repeated = from[side.edge] * (UINT32_MAX / ((1U << C266_SAMPLE_BITS) - 1));

    *(Chunk *)to = *(const Chunk *)from;
    if (two_chunks)
        *(HalfChunk *)(to + CHUNK_SAMPLES) = *(const HalfChunk *)(from + CHUNK_SAMPLES);
    memcpy(to + side.beyond, &repeated, C266_DMVR_RANGE * sizeof(Sample));
}

C266_INLINE void pad_rows(uint8_t *padded, const uint8_t *window, ptrdiff_t stride, int width, int height, int move_x,
                          int move_y, bool two_chunks)
{
    PaddedSide side = {move_x < 0 ? 0 : width - 1, move_x < 0 ? -C266_DMVR_RANGE : width};
    int edge_row = move_y < 0 ? 0 : height - 1, first_beyond = move_y < 0 ? -C266_DMVR_RANGE : height;

    for (int y = 0; y < C266_DMVR_RANGE; y++)
        pad_row(sample_row(padded, C266_PADDED_STRIDE, first_beyond + y), const_sample_row(window, stride, edge_row),
                side, two_chunks);
    for (; height > 0; height--, padded += C266_PADDED_STRIDE, window += stride) {
        c266_prefetch_ahead(window);
        pad_row((Sample *)padded, (const Sample *)window, side, two_chunks);
    }
}

static void pad_window(uint8_t *padded, const uint8_t *window, ptrdiff_t stride, int width, int height, int move_x,
                       int move_y)
{
    if (width > CHUNK_SAMPLES)
        pad_rows(padded, window, stride, width, height, move_x, move_y, true);
    else
        pad_rows(padded, window, stride, width, height, move_x, move_y, false);
}

C266_INLINE void repeat_sample(Sample *to, Sample sample, int count)
{
    for (int x = 0; x < count; x += CHUNK_SAMPLES)
        *(Chunk *)(to + x) = (Chunk){0} + sample;
}

static void extend_edges(uint8_t *to, ptrdiff_t to_stride, const uint8_t *plane, ptrdiff_t stride, C266Rect area,
                         C266Rect bounds)
{
    int right = bounds.x + bounds.width, bottom = bounds.y + bounds.height;
    int first_inside = c266_clip(bounds.x - area.x, 0, area.width);
    int end_inside = c266_clip(right - area.x, 0, area.width);

    for (int y = 0; y < area.height; y++) {
        const Sample *from = const_sample_row(plane, stride, c266_clip(area.y + y, bounds.y, bottom - 1));
        Sample *row = sample_row(to, to_stride, y);

        /* From left to right, so that each part covers what the one before wrote past its end. */
        if (first_inside > 0)
            repeat_sample(row, from[bounds.x], first_inside);
        for (int x = first_inside; x < end_inside; x += CHUNK_SAMPLES) {
            c266_prefetch_ahead(from + (area.x + x));
            *(Chunk *)(row + x) = *(const Chunk *)(from + (area.x + x));
        }
        if (end_inside < area.width)
            repeat_sample(row + end_inside, from[right - 1], area.width - end_inside);
    }
}

#ifdef C266_AVX2_VARIANT
void C266_TEMPLATE(c266_edges_init_avx2)(C266InterDsp *dsp)
#else
void C266_TEMPLATE(c266_edges_init)(C266InterDsp *dsp)
#endif
{
    dsp->pad_window = pad_window;
    dsp->extend_edges = extend_edges;
}
