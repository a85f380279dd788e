/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decisions and filters of deblocking, for vectors of any width. It follows a tier's lanes.h.
 *
 * A lane is one line across an edge. Each filter moves samples by at most a limit, which is zero in the lanes of the
 * others. */
#pragma once

/* Index 0 touches the edge. */
typedef struct {
    Lanes p[8], q[8];
} Lines;

typedef struct {
    Lanes tc, beta;
    Lanes length_p, length_q;
    Lanes tc_p, tc_q; /* zero where the side is frozen */
} Limits;

/* Positions count from q0, so p0 is at -1. */
C266_INLINE Lanes *at(Lines *lines, int position)
{
    return position < 0 ? &lines->p[-1 - position] : &lines->q[position];
}

/* selector is a shuffle control that gives each lane the tc of its segment. */
C266_INLINE Limits spread_limits(Lanes segments, Lanes selector, int bit_depth)
{
    Lanes rest = pick(segments, add(selector, splat(0x0202)));
    Limits limits = {
        .tc = pick(segments, selector),
        .beta = times(rest & splat(0xff), splat(1 << (bit_depth - 8))),
        .length_p = shift_down(rest, 8) & splat(7),
        .length_q = shift_down(rest, 12) & splat(7),
    };

    limits.tc_p = limits.tc & ~shift_signed(shift_up(rest, 4), 15);
    limits.tc_q = limits.tc & ~shift_signed(rest, 15);
    return limits;
}

/* Decisions look at the first and the last line of a segment and hold for all its lines. */
C266_INLINE Lanes sum_of_ends(Lanes value)
{
    return first_of_fours(add(value, last_of_fours(value)));
}

C266_INLINE Lanes at_both_ends(Lanes mask)
{
    return first_of_fours(mask & last_of_fours(mask));
}

C266_INLINE Lanes curvature(const Lanes *side)
{
    return distance(add(side[0], side[2]), add(side[1], side[1]));
}

C266_INLINE Lanes limit_to(Lanes delta, Lanes limit)
{
    return clamp(delta, sub(splat(0), limit), limit);
}

C266_INLINE Lanes move_towards(Lanes value, Lanes target, Lanes limit)
{
    return clamp(target, sub(value, limit), add(value, limit));
}

C266_INLINE Lanes has_small_step(const Lines *lines, Lanes tc)
{
    return less(distance(lines->p[0], lines->q[0]), mean(shift_up(tc, 2), tc));
}

/* For each line on its own. */
C266_INLINE Lanes suits_strong_filter(const Lines *lines, const Limits *limits, Lanes curvatures)
{
    Lanes slopes = add(distance(lines->p[3], lines->p[0]), distance(lines->q[3], lines->q[0]));

    return less(add(curvatures, curvatures), shift_down(limits->beta, 2)) & less(slopes, shift_down(limits->beta, 3)) &
           has_small_step(lines, limits->tc);
}

/* The sample just beyond those that the long filter changes, or the one before it. */
C266_INLINE Lanes outer_sample(const Lanes *side, Lanes length, int back)
{
    return choose(less(splat(5), length), side[7 - back],
                  choose(less(splat(3), length), side[5 - back], side[3 - back]));
}

C266_INLINE Lanes long_curvature(const Lanes *side, Lanes length)
{
    Lanes near = curvature(side);

    return choose(less(splat(3), length), mean(near, curvature(side + 3)), near);
}

C266_INLINE Lanes long_slope(const Lanes *side, Lanes length)
{
    Lanes near = distance(side[3], side[0]);
    Lanes bend = distance(add(side[4], side[7]), add(side[5], side[6])) & less(splat(5), length);
    Lanes far = distance(side[3], outer_sample(side, length, 0));

    return choose(less(splat(3), length), mean(add(near, bend), far), near);
}

C266_INLINE Lanes suits_long_filter(const Lines *lines, const Limits *limits)
{
    Lanes curvatures = add(long_curvature(lines->p, limits->length_p), long_curvature(lines->q, limits->length_q));
    Lanes slopes = add(long_slope(lines->p, limits->length_p), long_slope(lines->q, limits->length_q));
    Lanes beta = limits->beta;

    return at_both_ends(less(add(curvatures, curvatures), shift_down(beta, 4)) &
                        less(slopes, shift_down(add(beta, add(beta, beta)), 5)));
}

/* refMiddle, for each pair of lengths. */
C266_INLINE Lanes long_middle(const Lines *lines, const Limits *limits)
{
    const Lanes *p = lines->p, *q = lines->q;
    Lanes s[7];

    UNROLL
    for (int i = 0; i < 7; i++)
        s[i] = add(p[i], q[i]);

    Lanes first_3 = add(add(s[0], s[1]), s[2]), first_4 = add(first_3, s[3]), first_5 = add(first_4, s[4]);
    Lanes common = add(add(first_5, s[5]), s[0]), sum_77 = add(common, s[6]);
    Lanes total = add(limits->length_p, limits->length_q);

    if (!any(less(total, splat(14)) & less(splat(6), total)))
        return round_shift(sum_77, 4);

    /* With lengths 7 and 3, the short side puts its far weights on its first three samples. */
    Lanes p_is_short = less(limits->length_p, limits->length_q), b[7];
    UNROLL
    for (int i = 0; i < 7; i++)
        b[i] = choose(p_is_short, p[i], q[i]);
    Lanes sum_73 = add(sum_77, sub(add(add(b[0], b[1]), add(b[1], b[2])), add(add(b[3], b[4]), add(b[5], b[6]))));

    Lanes sum = choose(equal(limits->length_p, limits->length_q), add(first_5, first_3), sum_73);
    sum = choose(less(total, splat(10)), add(first_4, first_4), sum);
    sum = choose(less(splat(10), total), add(common, s[1]), sum);
    return round_shift(choose(less(splat(12), total), sum_77, sum), 4);
}

C266_INLINE void filter_long_side(Lanes *side, Lanes length, Lanes middle, Lanes tc)
{
    /* By position, for the lengths 3, 5 and 7: the weight of the middle, and the limit in halves of tc. */
    static const int16_t weights[7][8] = {
        {0, 53 << 9, 58 << 9, 59 << 9},
        {0, 32 << 9, 45 << 9, 50 << 9},
        {0, 11 << 9, 32 << 9, 41 << 9},
        {0, 0, 19 << 9, 32 << 9},
        {0, 0, 6 << 9, 23 << 9},
        {0, 0, 0, 14 << 9},
        {0, 0, 0, 5 << 9},
    };
    static const int16_t shares[7][8] = {
        {0, 6, 6, 6}, {0, 4, 5, 5}, {0, 2, 4, 4}, {0, 0, 3, 3}, {0, 0, 2, 2}, {0, 0, 0, 1}, {0, 0, 0, 1},
    };
    Lanes selector = add(times(length & splat(6), splat(0x0101)), splat(0x0100));
    Lanes outer = mean(outer_sample(side, length, 0), outer_sample(side, length, 1));
    Lanes rise = sub(middle, outer);

    UNROLL
    for (int i = 0; i < 7; i++) {
        Lanes target = add(outer, scale(rise, pick(load_table(weights[i]), selector)));
        Lanes limit = shift_down(times(tc, pick(load_table(shares[i]), selector)), 1);

        side[i] = move_towards(side[i], target, limit);
    }
}

C266_INLINE void filter_strong_side(Lanes *side, Lanes other_0, Lanes other_1, Lanes tc)
{
    Lanes inner = add(add(side[1], side[0]), other_0), four = add(inner, side[2]), far = add(side[3], side[2]);
    Lanes tc_2 = add(tc, tc);

    side[0] = move_towards(side[0], round_shift(add(add(four, inner), other_1), 3), add(tc_2, tc));
    side[1] = move_towards(side[1], round_shift(four, 2), tc_2);
    side[2] = move_towards(side[2], round_shift(add(four, add(far, far)), 3), tc);
}

C266_INLINE void filter_strong(Lines *lines, const Limits *limits, Lanes mask)
{
    Lanes p0 = lines->p[0], p1 = lines->p[1];

    filter_strong_side(lines->p, lines->q[0], lines->q[1], limits->tc_p & mask);
    filter_strong_side(lines->q, p0, p1, limits->tc_q & mask);
}

/* Lanes that are left alone may lie outside the picture and hold any value; they come out no worse. */
C266_INLINE void filter_weak_side(Lanes *side, Lanes delta, Lanes tc, Lanes with_second, int bit_depth)
{
    Lanes first = limit_to(delta, tc);
    Lanes second = shift_signed(add(sub(mean(side[2], side[0]), side[1]), first), 1);

    side[0] = clamp_sample(add(side[0], first), bit_depth);
    side[1] = clamp_sample(add(side[1], limit_to(second, shift_down(tc, 1) & with_second)), bit_depth);
}

C266_INLINE void filter_weak(Lines *lines, const Limits *limits, Lanes mask, Lanes sum_p, Lanes sum_q, int bit_depth)
{
    Lanes inner = sub(lines->q[0], lines->p[0]),
          third = sub(add(add(inner, inner), inner), sub(lines->q[1], lines->p[1]));
    Lanes delta = round_shift(add(add(third, third), third), 4);
    Lanes side_beta = shift_down(add(limits->beta, shift_down(limits->beta, 1)), 3) &
                      less(splat(1), smaller(limits->length_p, limits->length_q));

    mask &= less(distance(delta, splat(0)), times(limits->tc, splat(10)));
    filter_weak_side(lines->p, delta, limits->tc_p & mask, less(sum_p, side_beta), bit_depth);
    filter_weak_side(lines->q, sub(splat(0), delta), limits->tc_q & mask, less(sum_q, side_beta), bit_depth);
}

/* side and other hold the samples that decisions use, result those of the picture. */
C266_INLINE void filter_strong_chroma_side(Lanes *result, const Lanes *side, const Lanes *other, Lanes tc, Lanes far_tc)
{
    Lanes common = add(add(add(side[3], side[2]), add(side[1], side[0])), other[0]), wider = add(common, other[1]);

    result[0] = move_towards(result[0], round_shift(add(wider, add(side[0], other[2])), 3), tc);
    result[1] = move_towards(result[1], round_shift(add(wider, add(side[3], side[1])), 3), far_tc);
    result[2] = move_towards(result[2], round_shift(add(add(common, side[2]), add(side[3], side[3])), 3), far_tc);
}
