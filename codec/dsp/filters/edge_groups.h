/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Deblocks one vector of lines. It follows edge_filters.h and a tier's Place, load_lines(), store_rows() and
 * store_columns(). */
#pragma once

C266_INLINE void store_long(Lines *lines, Place place, bool horizontal, bool p_is_long)
{
    if (!horizontal) {
        store_columns(lines, place, -8);
        store_columns(lines, place, 0);
        return;
    }
    /* Above a CTU, the further rows are final and other threads read them. */
    if (p_is_long)
        store_rows(lines, place, false, -7, -3);
    store_rows(lines, place, false, -3, 7);
}

C266_INLINE void filter_luma_group(Place place, bool horizontal, const Limits *limits, int bit_depth)
{
    Lines lines;

    load_lines(&lines, place, false, horizontal, -4, 4);

    Lanes curvature_p = curvature(lines.p), curvature_q = curvature(lines.q);
    Lanes sum_p = sum_of_ends(curvature_p), sum_q = sum_of_ends(curvature_q);
    Lanes weak = less(add(sum_p, sum_q), limits->beta);
    if (!any(weak))
        return;

    Lanes strong = at_both_ends(suits_strong_filter(&lines, limits, add(curvature_p, curvature_q))) &
                   less(splat(2), smaller(limits->length_p, limits->length_q));
    /* The long filter's own test averages these curvatures with further ones, so it cannot pass where this fails. */
    Lanes is_long = at_both_ends(has_small_step(&lines, limits->tc) &
                                 less(add(curvature_p, curvature_q), shift_down(limits->beta, 4))) &
                    less(splat(3), larger(limits->length_p, limits->length_q));
    bool any_long = any(is_long);

    if (any_long) {
        load_lines(&lines, place, false, horizontal, -8, -4);
        load_lines(&lines, place, false, horizontal, 4, 8);
        is_long &= suits_long_filter(&lines, limits);
        any_long = any(is_long);
    }
    if (any_long) {
        Lanes middle = long_middle(&lines, limits);

        filter_long_side(lines.p, limits->length_p, middle, limits->tc_p & is_long);
        filter_long_side(lines.q, limits->length_q, middle, limits->tc_q & is_long);
    }
    strong &= ~is_long;
    weak &= ~(is_long | strong);
    if (any(strong))
        filter_strong(&lines, limits, strong);
    if (any(weak))
        filter_weak(&lines, limits, weak, sum_p, sum_q, bit_depth);

    if (any_long)
        store_long(&lines, place, horizontal, any(less(splat(3), limits->length_p)));
    else if (horizontal)
        store_rows(&lines, place, false, -3, 3);
    else
        store_columns(&lines, place, -4);
}

/* ends are shuffle controls for the first and the last line of each lane's segment. */
C266_INLINE void filter_chroma_group(Place place, bool horizontal, const Limits *limits, const Lanes ends[2],
                                     bool at_ctu_top, int bit_depth)
{
    Lines lines;

    load_lines(&lines, place, true, horizontal, -4, 4);

    Lines seen = lines;
    if (at_ctu_top)
        seen.p[2] = seen.p[3] = seen.p[1];

    Lanes suits = suits_strong_filter(&seen, limits, add(curvature(seen.p), curvature(seen.q)));
    Lanes strong = pick(suits, ends[0]) & pick(suits, ends[1]) & less(splat(1), limits->length_q);
    Lanes delta = round_shift(add(shift_up(sub(seen.q[0], seen.p[0]), 2), sub(seen.p[1], seen.q[1])), 3);

    lines.p[0] = clamp_sample(add(lines.p[0], limit_to(delta, limits->tc_p & ~strong)), bit_depth);
    lines.q[0] = clamp_sample(sub(lines.q[0], limit_to(delta, limits->tc_q & ~strong)), bit_depth);
    filter_strong_chroma_side(lines.p, seen.p, seen.q, limits->tc_p & strong, limits->tc_p & strong);
    filter_strong_chroma_side(lines.q, seen.q, seen.p, limits->tc_q & strong, limits->tc_q & strong);

    if (!horizontal) {
        store_columns(&lines, place, -4);
        return;
    }
    if (!at_ctu_top)
        store_rows(&lines, place, true, -3, -1);
    store_rows(&lines, place, true, -1, 3);
}
