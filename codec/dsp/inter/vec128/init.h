/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each file of this folder fills in its part of the table. */
#pragma once

#include "dsp/inter/parts.h"

C266_DECLARE_PART(c266_edges_init_vec128, C266InterDsp);
C266_DECLARE_PART(c266_interpolation_init_vec128, C266InterDsp);
C266_DECLARE_PART(c266_weighting_init_vec128, C266InterDsp);
C266_DECLARE_PART(c266_affine_init_vec128, C266InterDsp);
C266_DECLARE_PART(c266_dmvr_init_vec128, C266InterDsp);
C266_DECLARE_PART(c266_bdof_init_vec128, C266InterDsp);
