/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each file of this folder fills in its part of the table. */
#pragma once

#include "dsp/residual/parts.h"

void c266_residual_scaling_vec128(C266ResidualDsp *dsp);
void c266_residual_transforms_vec128(C266ResidualDsp *dsp);
C266_DECLARE_PART(c266_residual_add_vec128, C266ResidualDsp);
