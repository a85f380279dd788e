/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each file of this folder fills in its part of the table. */
#pragma once

#include "dsp/intra/parts.h"

C266_DECLARE_PART(c266_intra_directions_vec128, C266IntraDsp);
C266_DECLARE_PART(c266_intra_angular_vec128, C266IntraDsp);
C266_DECLARE_PART(c266_intra_matrix_vec128, C266IntraDsp);
C266_DECLARE_PART(c266_intra_models_vec128, C266IntraDsp);
