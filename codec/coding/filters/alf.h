/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The adaptive loop filter, with its cross-component part. */
#pragma once

#include "coding/filters/band.h"
#include "coding/filters/tables.h"

#define C266_ALF_APS_IDS 8

typedef struct {
    C266AlfFilter filters[C266_ALF_CLASSES * C266_ALF_TRANSPOSES];
    const C266AlfData *source; /* NULL for a fixed set */
    bool ready, linear;
} C266AlfLumaSet;

typedef struct {
    C266AlfLumaSet luma_sets[C266_ALF_FIXED_SETS + C266_ALF_APS_IDS]; /* prepared on first use in a picture */
    alignas(64) C266StageRows spare[2];                               /* luma and chroma */
    uint8_t classes[32][32];
} C266Alf;

void c266_alf_start_picture(C266Alf *alf);

/* Brings the planes of a part that ALF is enabled for from their stages to the picture, and adds the cross-component
 * corrections. With may_pad it may overwrite the stages around the part. */
void c266_alf_filter_part(C266Alf *alf, const C266FiltersDsp *dsp, const C266BandPart *part, bool may_pad);
