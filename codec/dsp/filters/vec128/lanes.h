/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The names that edge_filters.h uses, for eight lanes. */
#pragma once

#include "dsp/vec128.h"

typedef Words Lanes;

C266_INLINE Lanes splat(int value)
{
    return all_words(value);
}

C266_INLINE Lanes add(Lanes a, Lanes b)
{
    return a + b;
}

C266_INLINE Lanes sub(Lanes a, Lanes b)
{
    return a - b;
}

C266_INLINE Lanes times(Lanes a, Lanes b)
{
    return a * b;
}

C266_INLINE Lanes scale(Lanes a, Lanes b)
{
    return scale_words(a, b);
}

C266_INLINE Lanes mean(Lanes a, Lanes b)
{
    return mean_unsigned(a, b);
}

C266_INLINE Lanes smaller(Lanes a, Lanes b)
{
    return min_words(a, b);
}

C266_INLINE Lanes larger(Lanes a, Lanes b)
{
    return max_words(a, b);
}

C266_INLINE Lanes equal(Lanes a, Lanes b)
{
    return a == b;
}

C266_INLINE Lanes shift_up(Lanes a, int count)
{
    return a << count;
}

C266_INLINE Lanes shift_down(Lanes a, int count)
{
    return shift_unsigned(a, count);
}

C266_INLINE Lanes shift_signed(Lanes a, int count)
{
    return a >> count;
}

C266_INLINE Lanes pick(Lanes table, Lanes selector)
{
    return (Lanes)look_up((Bytes)table, (Bytes)selector);
}

C266_INLINE Lanes last_of_fours(Lanes a)
{
    return (Lanes)((Longs)a >> 48);
}

C266_INLINE Lanes first_of_fours(Lanes a)
{
    return SHUFFLE(a, a, 0, 0, 0, 0, 4, 4, 4, 4);
}

C266_INLINE Lanes distance(Lanes a, Lanes b)
{
    return abs_words(a - b);
}

C266_INLINE Lanes less(Lanes a, Lanes b)
{
    return a < b;
}

C266_INLINE Lanes clamp(Lanes value, Lanes low, Lanes high)
{
    return clamp_words(value, low, high);
}

/* Enough for the last step before a store. */
C266_INLINE Lanes clamp_sample(Lanes value, int bit_depth)
{
    return clip_for_store(value, bit_depth);
}

C266_INLINE bool any(Lanes mask)
{
    return any_bit(mask);
}

C266_INLINE Lanes load_table(const void *from)
{
    return load_words(from);
}
