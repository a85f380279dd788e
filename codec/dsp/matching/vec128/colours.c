/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels that choose palettes. They go in steps of eight colours, as two vectors. */
#include "dsp/matching/vec128/init.h"
#include "dsp/vec128.h"

C266_INLINE Floats load_floats(const float *from)
{
    return (Floats)load_aligned(from);
}

C266_INLINE Floats distances_to(C266ColourSet set, ptrdiff_t i, const Floats colour[3])
{
    Floats a = load_floats(set.components[0] + i) - colour[0], b = load_floats(set.components[1] + i) - colour[1];
    Floats c = load_floats(set.components[2] + i) - colour[2];

    return a * a + b * b + c * c;
}

static int list_nearer(const C266ColourSet *set, const float colour[3], const float *limits, float *distances,
                       uint16_t *nearer)
{
    const Floats spread[3] = {all_floats(colour[0]), all_floats(colour[1]), all_floats(colour[2])};
    const C266ColourSet colours = *set;
    int count = 0;

    for (ptrdiff_t first = 0; first < colours.count; first += 64) {
        ptrdiff_t part = MIN(64, colours.count - first);
        uint64_t bits = 0;

        for (ptrdiff_t i = first; i < first + part; i += 8) {
            Floats low = distances_to(colours, i, spread), high = distances_to(colours, i + 4, spread);

            store_words(distances + i, (Words)low);
            store_words(distances + i + 4, (Words)high);
            bits |=
                (uint64_t)(int_bits(low < load_floats(limits + i)) | int_bits(high < load_floats(limits + i + 4)) << 4)
                << (i & 63);
        }
        for (bits &= UINT64_MAX >> (64 - part); bits; bits &= bits - 1)
            nearer[count++] = (uint16_t)(first + __builtin_ctzll(bits));
    }
    return count;
}

/* The first value stands in for those past the end. */
C266_INLINE Floats load_inside(const float *values, ptrdiff_t i, int count)
{
    Ints inside = (Ints){0, 1, 2, 3} < all_ints(count - (int)i);

    return (Floats)choose((Words)inside, load_aligned(values + i), (Words)all_floats(values[0]));
}

static int find_largest(const float *values, int count)
{
    ptrdiff_t last = (count - 1) & ~7;
    Floats low = load_inside(values, last, count), high = load_inside(values, last + 4, count);

    for (ptrdiff_t i = 0; i < last; i += 8) {
        low = max_floats(low, load_floats(values + i));
        high = max_floats(high, load_floats(values + i + 4));
    }

    Floats most = max_floats(low, high);
    most = max_floats(most, (Floats)SHUFFLE((Ints)most, (Ints)most, 2, 3, 0, 1));
    most = max_floats(most, (Floats)SHUFFLE((Ints)most, (Ints)most, 1, 0, 3, 2));
    for (int i = 0;; i += 8) {
        unsigned found = int_bits(load_floats(values + i) == most) | int_bits(load_floats(values + i + 4) == most) << 4;

        if (found)
            return i + __builtin_ctz(found);
    }
}

static void move_savings(const C266ColourSet *set, const float colour[3], float weight, float from, float to,
                         float *savings)
{
    const Floats spread[3] = {all_floats(colour[0]), all_floats(colour[1]), all_floats(colour[2])};
    const C266ColourSet colours = *set;

    for (ptrdiff_t step = 0; step < colours.count; step += 8) {
        UNROLL
        for (int half = 0; half < 8; half += 4) {
            Floats distance = distances_to(colours, step + half, spread);
            Floats change = max_floats(distance, all_floats(to)) - max_floats(distance, all_floats(from));

            store_words(savings + step + half,
                        (Words)(load_floats(savings + step + half) + all_floats(weight) * change));
        }
    }
}

void c266_matching_colours_vec128(C266MatchingDsp *dsp)
{
    dsp->list_nearer = list_nearer;
    dsp->find_largest = find_largest;
    dsp->move_savings = move_savings;
}
