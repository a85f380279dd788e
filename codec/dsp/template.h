/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For sources that are compiled once for each sample size. Kernel signatures take samples as uint8_t pointers
 * with strides in bytes, so that one table type serves both sizes. */
#pragma once

#include "base/common.h"

#if C266_SAMPLE_BITS == 8
typedef uint8_t Sample;
#define C266_TEMPLATE(name) name##_8
/* A constant where it can be one, so that the compiler folds the shifts that depend on it. */
#define C266_DEPTH(bit_depth) ((void)(bit_depth), 8)
#else
typedef uint16_t Sample;
#define C266_TEMPLATE(name) name##_16
#define C266_DEPTH(bit_depth) (bit_depth)
#endif

static inline Sample *sample_row(uint8_t *samples, ptrdiff_t stride, int y)
{
    return (Sample *)(samples + y * stride);
}

static inline const Sample *const_sample_row(const uint8_t *samples, ptrdiff_t stride, int y)
{
    return (const Sample *)(samples + y * stride);
}
