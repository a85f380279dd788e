/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The contents of adaptation parameter sets, with signs applied and predictions resolved. */
#pragma once

#include "base/common.h"

#define C266_ALF_CLASSES 25
#define C266_ALF_LUMA_TAPS 12
#define C266_ALF_CHROMA_TAPS 6
#define C266_ALF_CROSS_TAPS 7
#define C266_ALF_MAX_ALTERNATIVES 8
#define C266_ALF_MAX_CROSS_FILTERS 4
#define C266_LMCS_BINS 16
#define C266_SCALING_LISTS 28

/* Values of aps_params_type. */
typedef enum {
    C266_APS_ALF,
    C266_APS_LMCS,
    C266_APS_SCALING,
    C266_APS_TYPES,
} C266ApsType;

typedef struct {
    bool alf_luma_filter_signal_flag, alf_chroma_filter_signal_flag;
    int chroma_alternatives;                                  /* alf_chroma_num_alt_filters_minus1 + 1 */
    int cross_filters[2];                                     /* how many there are for Cb and Cr; 0 if not signalled */
    int16_t luma_coeff[C266_ALF_CLASSES][C266_ALF_LUMA_TAPS]; /* AlfCoeffL, by class; -128 to 127 */
    uint8_t luma_clip_idx[C266_ALF_CLASSES][C266_ALF_LUMA_TAPS];
    int16_t chroma_coeff[C266_ALF_MAX_ALTERNATIVES][C266_ALF_CHROMA_TAPS];
    uint8_t chroma_clip_idx[C266_ALF_MAX_ALTERNATIVES][C266_ALF_CHROMA_TAPS];
    int16_t cross_coeff[2][C266_ALF_MAX_CROSS_FILTERS][C266_ALF_CROSS_TAPS]; /* CcAlfApsCoeffCb and Cr */
} C266AlfData;

/* The range of the codewords depends on the bit depth, so it is checked where they are used. */
typedef struct {
    int lmcs_min_bin_idx, max_bin_idx;
    int delta_cw[C266_LMCS_BINS];
    int delta_crs;
} C266LmcsData;

/* Lists 0 and 1 are 2x2, lists 2 to 7 are 4x4 and the others 8x8. No value is 0. */
typedef struct {
    uint8_t matrices[C266_SCALING_LISTS][64]; /* ScalingMatrixRec, in rows of the list's own size */
    uint8_t dc[C266_SCALING_LISTS];           /* ScalingMatrixDcRec, by list; from list 14 on */
} C266ScalingData;

typedef struct C266Aps {
    C266ApsType aps_params_type;
    int aps_adaptation_parameter_set_id;
    bool aps_chroma_present_flag;
    union {
        C266AlfData alf;
        C266LmcsData lmcs;
        C266ScalingData scaling;
    };
} C266Aps;
