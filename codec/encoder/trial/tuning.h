/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The constants that trade time against size in the trials and in the photographic search. */
#pragma once

#include "encoder/plan.h"

/* In 1/256 of a squared step for a bit. */
#define C266_LAMBDA_AT_QP_12 200
/* The square of the rough lambda, in 256ths of lambda. */
#define C266_ROUGH_LAMBDA_SQUARED 400
/* Lambda for the choice of levels. More is predicted from intra blocks, so their error matters more. */
#define C266_INTRA_LEVEL_PERCENT 75
#define C266_INTER_LEVEL_PERCENT 115

/* What chroma adds to the error of luma in YCbCr, as a rule. */
#define C266_YCBCR_PERCENT 115

/* From this haste on, the fraction of a vector is left as the parabola gave it. */
#define C266_HASTE_WITHOUT_NUDGES 2

/* The work of each step, as C266Meter counts it: for itself, and for each luma sample or bit. From profiles. */
#define C266_COMMIT_WORK 700
#define C266_LEVEL_WORK_PER_BIT 40
#define C266_TU_WORK 300
#define C266_TU_WORK_PER_SAMPLE 2
#define C266_NODE_WORK 1500
#define C266_NODE_WORK_PER_SAMPLE 2
#define C266_PALETTE_WORK 3000
#define C266_PALETTE_WORK_PER_SAMPLE 25
#define C266_LAYER_WORK 400
#define C266_SEEK_WORK 1000
#define C266_PLAN_WORK 200
#define C266_FOLLOW_WORK 1000
#define C266_AFFINE_WORK 3
#define C266_SURVEY_WORK 15000

/* Errors and rough costs are compared with what bits cost, so thresholds on them count bits. */
typedef struct {
    /* Residuals */
    int group_threshold; /* a group of coefficients is looked at only if one exceeds this many 256ths of a step */
    /* Below these errors for 256 samples, only 8 and only 16 frequencies a side are computed. */
    int error_for_8_frequencies, error_for_16_frequencies;
    int joint_share; /* joint chroma coding is tried if it can hold this many percent of the error */

    /* Intra modes */
    int intra_trials, chroma_trials;            /* modes that are coded in full */
    int chroma_choices;                         /* that are looked at, in the order of their bits */
    int flat_block_bits;                        /* a rough cost below this ends the search for a luma mode */
    int probable_modes;                         /* that are tried after planar and the angle of the texture */
    int angle_grid;                             /* then every so many angles, or none */
    int first_angle_step, finishing_angle_step; /* then steps around the best that halve, also to finish a sketch */
    int angle_hope;                             /* the 32nds of the rough cost that a step of one angle may gain */
    bool sub_partitions;

    /* Intra against inter: the least bits of the inter unit, and the percentages of its rough cost that the first
     * guesses and the best mode may have. */
    int intra_least_bits, intra_chance, intra_second_chance;

    /* Motion */
    int merge_trials;        /* distinct merge candidates that are predicted */
    int quiet_measure;       /* a motion below this rough cost for 256 samples is taken without a look at others */
    int likely_skip_measure; /* below this rough cost for 256 samples, they are weighed before any search */
    int good_skip_error;     /* and a skipped unit with less error for 256 samples ends the search at its node */
    int hopeless_measure;    /* above this one, a node of 64 is split at once */
    int references;          /* that the search covers */
    int far_step, near_step; /* its first step in samples, without and with a good guess */
    int search_rounds;       /* at each size of step */
    int quarter_rounds;      /* of quarter-sample steps */
    int quarter_margin;      /* for a vector within this percentage of the best rough cost */
    bool bi_prediction;

    /* Below these costs for 256 samples, a fade is taken without a search, and also without a residual. */
    int plain_fade_error, skipped_fade_error;

    /* Partitions */
    bool sketches;     /* choose by estimates, and code only what is chosen */
    int smallest_area; /* of a unit, in luma samples */
    int binary_depth;  /* binary splits below the quadtree */
    /* A unit is split only above these: the error of one without a residual, and the bits of the others. */
    int skip_split_error, inter_split_bits, intra_split_bits;
} C266Tuning;

/* By C266Effort. */
extern const C266Tuning c266_tunings[3];
