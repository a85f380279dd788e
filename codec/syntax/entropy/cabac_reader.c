/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/entropy/cabac_reader.h"

#define RECIPROCAL(range) (uint32_t)(((UINT64_C(1) << (C266_CABAC_PEEK + 18)) - 1) / (range) + 1)
#define FOR_4(i) RECIPROCAL(i), RECIPROCAL((i) + 1), RECIPROCAL((i) + 2), RECIPROCAL((i) + 3)
#define FOR_16(i) FOR_4(i), FOR_4((i) + 4), FOR_4((i) + 8), FOR_4((i) + 12)
#define FOR_64(i) FOR_16(i), FOR_16((i) + 16), FOR_16((i) + 32), FOR_16((i) + 48)

const uint32_t c266_cabac_reciprocals[256] = {FOR_64(256), FOR_64(320), FOR_64(384), FOR_64(448)};

bool c266_cabac_start(C266CabacReader *reader, const uint8_t *data, size_t size, size_t position)
{
    *reader = (C266CabacReader){
        .window = UINT64_C(1) << 63,
        .range = UINT64_C(510) << C266_CABAC_RANGE_SHIFT,
        .data = data,
        .position = position,
        .size = size,
    };
    for (size_t i = size - MIN(size, sizeof(uint32_t)); i < size; i++)
        reader->last_bytes = reader->last_bytes << 8 | data[i];
    c266_cabac_refill(reader);
    return reader->window < reader->range;
}

bool c266_cabac_terminate(C266CabacReader *reader)
{
    return reader->window >= reader->range - (UINT64_C(2) << C266_CABAC_RANGE_SHIFT);
}
