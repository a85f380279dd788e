/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The former names of prices.h, for the two files of trial/ that still use them. */
#pragma once

#include "encoder/write/prices.h"

#define C266LevelOutcome C266CoeffOutcome
#define c266_levels_bits c266_coeffs_bits
