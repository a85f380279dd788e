/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define C266_AVX2_VARIANT
#include "dsp/inter/edges.c" // NOLINT(bugprone-suspicious-include)
