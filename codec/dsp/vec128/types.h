/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vector types. They take C's operators, lane by lane: sums and products wrap, and a comparison gives all ones or
 * zero. A cast between them keeps the bits. */
#pragma once

#include "base/common.h"

typedef uint8_t Bytes __attribute__((vector_size(16)));
typedef int16_t Words __attribute__((vector_size(16)));
typedef uint16_t UWords __attribute__((vector_size(16)));
typedef int32_t Ints __attribute__((vector_size(16)));
typedef uint32_t UInts __attribute__((vector_size(16)));
typedef uint64_t Longs __attribute__((vector_size(16)));
typedef float Floats __attribute__((vector_size(16)));

/* Eight pairs of words, in the order that suits the target's multiplication, and the eight sums of their products. */
typedef struct {
    Words a, b;
} Pairs;

typedef struct {
    Ints low, high;
} Sums;

/* Picks lanes by constant numbers; those of b follow those of a. Not for Floats. */
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (__typeof__(a)){__VA_ARGS__})
#endif

#define UNROLL _Pragma("GCC unroll 16")
#define KEEP_ROLLED _Pragma("GCC unroll 1")

/* For the targets: a primitive that is one intrinsic, whose arguments have the type Native. */
#define UNARY(Result, name, Argument, Native, intrinsic) \
    C266_INLINE Result name(Argument a)                  \
    {                                                    \
        return (Result)intrinsic((Native)a);             \
    }
#define BINARY(Result, name, Argument, Native, intrinsic) \
    C266_INLINE Result name(Argument a, Argument b)       \
    {                                                     \
        return (Result)intrinsic((Native)a, (Native)b);   \
    }
