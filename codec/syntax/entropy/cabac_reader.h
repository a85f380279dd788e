/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The arithmetic decoder. A hot loop works on a local copy of the reader, which then lives in registers. */
#pragma once

#include "syntax/entropy/bin_trace.h"

/* The most bypass bins that one call can read. */
#define C266_CABAC_PEEK 20
#define C266_CABAC_RANGE_SHIFT 55

/* The top nine bits of range and window are ivlCurrRange and ivlOffset. The window goes on with unread bits, and a
 * one marks their end; between reads that marker is in the lower half. Past the end of the data the bits are zeros. */
typedef struct {
    uint64_t window, range;
    const uint8_t *data;
    size_t position, size;
    uint64_t last_bytes; /* the last four */
} C266CabacReader;

/* 2 to the power of C266_CABAC_PEEK + 18, over each range from 256 on, rounded up. */
extern const uint32_t c266_cabac_reciprocals[256];

/* Starts a substream at a byte. Fails if its first bits are not a valid offset. */
bool c266_cabac_start(C266CabacReader *reader, const uint8_t *data, size_t size, size_t position);
/* Whether the terminating bin is 1, as it must be. The next substream starts at c266_cabac_bytes_used(). */
bool c266_cabac_terminate(C266CabacReader *reader);

/* More than the size if the data has run out. */
static inline size_t c266_cabac_bytes_used(const C266CabacReader *reader)
{
    return reader->position - (size_t)(C266_CABAC_RANGE_SHIFT - 1 - __builtin_ctzll(reader->window)) / 8;
}

C266_INLINE void c266_cabac_refill(C266CabacReader *reader)
{
    if (G_LIKELY((uint32_t)reader->window))
        return;

    uint32_t bits;
    if (G_LIKELY(reader->position + sizeof(bits) <= reader->size)) {
        memcpy(&bits, reader->data + reader->position, sizeof(bits));
        bits = GUINT32_FROM_BE(bits);
    } else {
        bits = (uint32_t)(reader->last_bytes << 8 * MIN(reader->position + sizeof(bits) - reader->size, sizeof(bits)));
    }
    reader->position += sizeof(bits);
    reader->window = (reader->window & (reader->window - 1)) | (2 * (uint64_t)bits + 1)
                                                                   << (__builtin_ctzll(reader->window) - 32);
}

/* Moves to the part of the range that holds the window. Returns all ones for the more probable value, else zero. */
C266_INLINE uint32_t c266_cabac_choose(C266CabacReader *reader, uint64_t lps_range)
{
    uint64_t window = reader->window, range = reader->range - lps_range;
    uint32_t is_mps;

#ifdef __x86_64__
    /* Compilers turn the C form into a branch, which cannot be predicted, or into a longer chain of masks. */
    __asm__("sub %[range], %[window]\n\t"
            "cmovae %[lps_range], %[range]\n\t"
            "cmovb %[old_window], %[window]\n\t"
            "sbb %[is_mps], %[is_mps]"
            : [window] "+&r"(window), [range] "+&r"(range), [is_mps] "=r"(is_mps)
            : [lps_range] "r"(lps_range), [old_window] "r"(reader->window)
            : "cc");
#else
    is_mps = -(uint32_t)(window < range);
    window = is_mps ? window : window - range;
    range = is_mps ? range : lps_range;
#endif
    reader->window = window << __builtin_clzll(range);
    reader->range = range << __builtin_clzll(range);
    return is_mps;
}

C266_INLINE uint64_t c266_cabac_lps_range(const C266CabacReader *reader, const C266Context *context)
{
    C266_ASSERT(__builtin_ctzll(reader->window) < C266_CABAC_RANGE_SHIFT);
    return (((reader->range >> 60) * c266_context_lps_chance(context) >> 1) + 4) << C266_CABAC_RANGE_SHIFT;
}

C266_INLINE unsigned c266_cabac_decode(C266CabacReader *reader, const C266Context *context)
{
    unsigned bin =
        ~(c266_cabac_choose(reader, c266_cabac_lps_range(reader, context)) ^ c266_context_fraction(context)) >> 31;

    if (C266_TRACING)
        c266_trace_bin(context, bin);
    return bin;
}

/* A context-coded bin to compute with. Up to four of these and of c266_cabac_test() may be read between refills. */
C266_INLINE unsigned c266_cabac_value(C266CabacReader *reader, C266Context *context)
{
    unsigned bin = c266_cabac_decode(reader, context);

    c266_context_update(context, bin);
    return bin;
}

/* A context-coded bin to branch on. The update follows the predicted branch, so that it need not wait for the bin. */
C266_INLINE bool c266_cabac_test(C266CabacReader *reader, C266Context *context)
{
    if (c266_cabac_decode(reader, context)) {
        c266_context_update(context, 1);
        return true;
    }
    c266_context_update(context, 0);
    return false;
}

/* The same, on its own. */
C266_INLINE bool c266_cabac_flag(C266CabacReader *reader, C266Context *context)
{
    if (c266_cabac_test(reader, context)) {
        c266_cabac_refill(reader);
        return true;
    }
    c266_cabac_refill(reader);
    return false;
}

/* Truncated unary in one context, for long runs of ones: as the more probable value they take a shorter path. */
C266_INLINE int c266_cabac_run(C266CabacReader *reader, C266Context *context, int limit)
{
    C266Context local = *context;
    int ones = 0;

    if (C266_TRACING) {
        while (ones < limit && c266_cabac_flag(reader, context))
            ones++;
        return ones;
    }
    for (; ones < limit; ones++) {
        uint64_t range = reader->range - c266_cabac_lps_range(reader, &local);

        if (G_LIKELY(c266_context_mps(&local) && reader->window < range && range >> 63)) {
            reader->range = range;
            c266_context_update(&local, 1);
        } else if (!c266_cabac_flag(reader, &local)) {
            break;
        }
    }
    *context = local;
    return ones;
}

/* The next C266_CABAC_PEEK bins if all were bypass bins. They are the digits of the window divided by the range. */
C266_INLINE uint32_t c266_cabac_peek(const C266CabacReader *reader)
{
    uint64_t dividend = reader->window >> (C266_CABAC_RANGE_SHIFT - C266_CABAC_PEEK);

    C266_ASSERT((uint32_t)reader->window != 0 && reader->window < reader->range);
    return (uint32_t)(dividend * c266_cabac_reciprocals[(reader->range >> C266_CABAC_RANGE_SHIFT) - 256] >>
                      (C266_CABAC_PEEK + 18));
}

/* Consumes and returns the first count of the bins that were peeked at. */
C266_INLINE uint32_t c266_cabac_take(C266CabacReader *reader, uint32_t peeked, int count)
{
    uint32_t bins = peeked >> (C266_CABAC_PEEK - count);

    C266_ASSERT(count >= 0 && count <= C266_CABAC_PEEK);
    if (C266_TRACING)
        c266_trace_bypass(bins, count);
    reader->window = (reader->window << count) - bins * reader->range;
    c266_cabac_refill(reader);
    return bins;
}

C266_INLINE int c266_cabac_leading_ones(uint32_t peeked)
{
    return __builtin_clz(~(peeked << (32 - C266_CABAC_PEEK)));
}

/* From 0 to C266_CABAC_PEEK bypass bins. */
C266_INLINE uint32_t c266_cabac_bits(C266CabacReader *reader, int count)
{
    return c266_cabac_take(reader, c266_cabac_peek(reader), count);
}

/* Truncated unary, for a limit of up to C266_CABAC_PEEK. */
C266_INLINE int c266_cabac_unary(C266CabacReader *reader, int limit)
{
    uint32_t peeked = c266_cabac_peek(reader);
    int ones = c266_cabac_leading_ones(peeked);

    c266_cabac_take(reader, peeked, MIN(ones + 1, limit));
    return MIN(ones, limit);
}

/* Truncated binary: a value below count. */
C266_INLINE int c266_cabac_truncated_binary(C266CabacReader *reader, int count)
{
    int length = c266_log2(count), short_codes = (2 << length) - count;
    uint32_t peeked = c266_cabac_peek(reader);
    int is_long = (int)(peeked >> (C266_CABAC_PEEK - length)) >= short_codes;

    return (int)c266_cabac_take(reader, peeked, length + is_long) - (-is_long & short_codes);
}

/* Exp-Golomb of an order up to 5. The prefix stops at 15 ones, which the largest motion vector differences have;
 * no other value of a valid stream comes near. */
C266_INLINE int c266_cabac_exp_golomb(C266CabacReader *reader, int order)
{
    int prefix = c266_cabac_unary(reader, 15);

    return (((1 << prefix) - 1) << order) +
           (int)c266_cabac_bits(reader, MIN(prefix + order + (prefix == 15), C266_CABAC_PEEK));
}
