/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each file of this folder fills in its part of the table. */
#pragma once

#include "dsp/filters/parts.h"

C266_DECLARE_PART(c266_deblock_init_vec128, C266FiltersDsp);
C266_DECLARE_PART(c266_offsets_init_vec128, C266FiltersDsp);
C266_DECLARE_PART(c266_alf_init_vec128, C266FiltersDsp);
C266_DECLARE_PART(c266_classes_init_vec128, C266FiltersDsp);
