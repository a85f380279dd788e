/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The standard's tables for geometric partitions. */
#pragma once

#include <stdint.h>

/* angleIdx and distanceIdx, by merge_gpm_partition_idx. */
extern const uint8_t c266_gpm_angles[64], c266_gpm_distances[64];
/* disLut: eight times the cosine of an angle, roughly. */
extern const int8_t c266_gpm_cosines[32];
