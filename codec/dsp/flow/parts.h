/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "dsp/flow/flow.h"
#include "dsp/tiers.h"

C266_DECLARE_PART(c266_flow_plain, C266FlowDsp);
C266_DECLARE_PART(c266_flow_vec128, C266FlowDsp);
C266_DECLARE_PART(c266_flow_avx2, C266FlowDsp);
