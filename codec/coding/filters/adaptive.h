/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs SAO and ALF over the columns of a band (see band.h), without a copy of the picture. */
#pragma once

#include "coding/filters/alf.h"

typedef struct {
    C266BandPart tail, body;
    uint8_t sao_planes, alf_planes; /* of both parts */
} C266BandColumn;

/* A column is written back only when the next one has been staged, so two of them take turns. */
typedef struct {
    C266Alf alf;
    alignas(64) C266StageRows stages[2][3];
    C266BandColumn columns[2];
    const C266FiltersDsp *dsp;
    C266Frame *frame;
    const C266BlockMap *map;
    uint8_t *last_rows[2][3]; /* by the band's parity and plane: the deblocked last row of each body */
} C266AdaptiveFilters;

/* Call it for each column from 0 to the number of CTU columns, once deblocking is done with the column to the right.
 * Columns before the given one are then finished. A picture that ends with whole CTUs has one more band than rows. */
void c266_adaptive_filters_step(C266AdaptiveFilters *filters, int band, int column);
