/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the tiers share. */
#pragma once

#include "dsp/output/output.h"
#include "dsp/tiers.h"

C266_DECLARE_TIERS(output, C266OutputDsp);

/* The vector kernels leave the narrowest pictures to this. */
C266PackFunc c266_pack_plain;
