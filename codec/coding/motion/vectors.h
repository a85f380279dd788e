/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Arithmetic on motion vectors, whose components have 18 bits. */
#pragma once

#include "coding/cu.h"

#define C266_MV_LIMIT (1 << 17)

/* The vectors of both lists, laid out as in C266Motion, for arithmetic on all four components at once. */
typedef int32_t C266MvPair __attribute__((vector_size(sizeof(C266Mv[2]))));

static inline C266MvPair c266_mv_pair(C266Mv first, C266Mv second)
{
    return (C266MvPair){first.x, first.y, second.x, second.y};
}

static inline C266Mv c266_mv_add(C266Mv a, C266Mv b)
{
    return (C266Mv){a.x + b.x, a.y + b.y};
}

static inline C266Mv c266_mv_subtract(C266Mv a, C266Mv b)
{
    return (C266Mv){a.x - b.x, a.y - b.y};
}

static inline C266Mv c266_mv_multiply(C266Mv mv, int factor)
{
    return (C266Mv){mv.x * factor, mv.y * factor};
}

/* Halves go towards zero. shift is at least 1. */
static inline C266Mv c266_mv_shift(C266Mv mv, int shift)
{
    int offset = (1 << (shift - 1)) - 1;

    return (C266Mv){(mv.x + offset + (mv.x < 0)) >> shift, (mv.y + offset + (mv.y < 0)) >> shift};
}

/* To the nearest multiple of 1 << shift. */
static inline C266Mv c266_mv_round(C266Mv mv, int shift)
{
    return shift ? c266_mv_multiply(c266_mv_shift(mv, shift), 1 << shift) : mv;
}

static inline C266Mv c266_mv_clip(C266Mv mv)
{
    return (C266Mv){c266_clip(mv.x, -C266_MV_LIMIT, C266_MV_LIMIT - 1),
                    c266_clip(mv.y, -C266_MV_LIMIT, C266_MV_LIMIT - 1)};
}

static inline int32_t c266_mv_wrap_component(uint32_t value)
{
    return (int32_t)((value + C266_MV_LIMIT) & (2 * C266_MV_LIMIT - 1)) - C266_MV_LIMIT;
}

/* predictor + (mvd << amvr_shift), modulo the range of a vector. */
static inline C266Mv c266_mv_add_difference(C266Mv predictor, C266Mv mvd, int amvr_shift)
{
    return (C266Mv){c266_mv_wrap_component((uint32_t)predictor.x + ((uint32_t)mvd.x << amvr_shift)),
                    c266_mv_wrap_component((uint32_t)predictor.y + ((uint32_t)mvd.y << amvr_shift))};
}

/* The POC distance between two pictures. Conforming streams keep it within 16 bits. */
static inline int c266_poc_distance(int32_t poc, int32_t reference_poc)
{
    return (int16_t)((uint32_t)poc - (uint32_t)reference_poc);
}

/* Stretches a vector that spans one POC distance so that it spans another. */
static inline C266Mv c266_mv_scale(C266Mv mv, int from_distance, int to_distance)
{
    if (from_distance == to_distance || from_distance == 0)
        return c266_mv_clip(mv);

    int td = c266_clip(from_distance, -128, 127), tb = c266_clip(to_distance, -128, 127);
    int tx = (16384 + (abs(td) >> 1)) / td;

    return c266_mv_clip(c266_mv_shift(c266_mv_multiply(mv, c266_clip((tb * tx + 32) >> 6, -4096, 4095)), 8));
}
