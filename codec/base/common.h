/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Arithmetic and sample access used everywhere. */
#pragma once

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "crisp266/common.h"

#define C266_INLINE static inline __attribute__((always_inline))

/* For invariants, never for input. The condition is compiled in every build, but evaluated only in debug builds. */
#define C266_ASSERT(condition)                                                  \
    do {                                                                        \
        if (C266_ASSERTIONS && !(condition))                                    \
            g_error("%s:%d: %s does not hold", __FILE__, __LINE__, #condition); \
    } while (0)

/* Values of sps_chroma_format_idc. */
typedef enum {
    C266_CHROMA_400,
    C266_CHROMA_420,
    C266_CHROMA_422,
    C266_CHROMA_444,
} C266ChromaFormat;

typedef struct {
    int x, y, width, height;
} C266Rect;

static inline int c266_clip(int value, int low, int high)
{
    return value < low ? low : value > high ? high : value;
}

static inline int c266_clip_sample(int value, int bit_depth)
{
    return c266_clip(value, 0, (1 << bit_depth) - 1);
}

/* Rounds down; value must not be 0. */
static inline int c266_log2(uint32_t value)
{
    return 31 ^ __builtin_clz(value);
}

static inline int c266_ceil_log2(uint32_t value)
{
    return value > 1 ? c266_log2(value - 1) + 1 : 0;
}

static inline int c266_ceil_shift(int value, int shift)
{
    return (value + (1 << shift) - 1) >> shift;
}

/* For code outside the kernels. sample_shift is 0 where a sample is a byte and 1 where it is a 16-bit word. */
static inline int c266_load_sample(const void *samples, ptrdiff_t index, int sample_shift)
{
    return sample_shift ? ((const uint16_t *)samples)[index] : ((const uint8_t *)samples)[index];
}

static inline void c266_store_sample(void *samples, ptrdiff_t index, int sample_shift, int value)
{
    if (sample_shift)
        ((uint16_t *)samples)[index] = (uint16_t)value;
    else
        ((uint8_t *)samples)[index] = (uint8_t)value;
}

/* Aligned to a cache line; release with free(). For structures of fixed size: it aborts on failure.
 * Only the head is zeroed, so that the pages of buffers behind it are mapped when they are used, if ever. */
static inline void *c266_alloc_with_buffers(size_t size, size_t head_size)
{
    void *memory = aligned_alloc(64, (size + 63) & ~(size_t)63);

    if (!memory)
        g_error("out of memory");
    return memset(memory, 0, head_size);
}

/* The same, all zeroed. */
static inline void *c266_alloc_aligned(size_t size)
{
    return c266_alloc_with_buffers(size, size);
}

/* Sets a CRISP266_ERROR and returns false, so that a check reads "return c266_fail(...)". */
bool c266_fail(GError **error, Crisp266Error code, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Without optimisation, or under a sanitizer, forced inlining makes some kernels take minutes to compile. */
#if !defined(__OPTIMIZE__) || defined(C266_SANITIZED)
#undef C266_INLINE
#define C266_INLINE static inline
#endif
