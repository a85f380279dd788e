/* The constants that trade time against size in the trials and in the photographic search. */
#pragma once

#include "encoder/plan.h"

/* In 1/256 of a squared step for a bit. */
#define C266_LAMBDA_AT_QP_12 146

/* Costs and errors are compared with lambda, so thresholds on them count bits. */
typedef struct {
    /* A group of coefficients is looked at only if one exceeds this many 256ths of the quantiser's step. */
    int group_threshold;
    /* Below these errors, in bits for 256 samples, only 8 and only 16 frequencies a side are computed. */
    int error_for_8_frequencies, error_for_16_frequencies;
    /* Joint chroma coding is tried if it can hold this many percent of the error. */
    int joint_share;

    int intra_trials;                        /* luma modes that are coded in full */
    int chroma_trials;                       /* likewise */
    int chroma_choices;                      /* that are looked at, in the order of their bits */
    int flat_block_bits;                     /* a rough cost below this ends the search for a luma mode */
    int first_angle_step, finest_angle_step; /* of the search among the angular modes */
    int angle_hope;                          /* the 32nds of the rough cost that a step of one angle may gain */
    bool sub_partitions;
    /* In an inter slice, intra is searched where its first guesses cost less than this percentage of inter. */
    int intra_chance;

    int merge_trials;        /* distinct merge candidates that are predicted */
    int references;          /* that the motion search covers */
    int far_step, near_step; /* the first step of the whole-sample search, without and with a good guess */
    int search_rounds;       /* at each size of step */
    int refine_rounds;       /* steps of the quarter-sample search */
    bool bi_prediction;
    /* A skipped unit with less error than this, in bits for 256 samples, ends the search at its node. */
    int good_skip_error;

    int smallest_area; /* of a unit, in luma samples */
    int binary_depth;  /* binary splits below the quadtree */
    /* A unit is split only if it costs more bits than this, apart from its error: skipped, inter and intra. */
    int skip_split_error, inter_split_bits, intra_split_bits;
} C266Tuning;

/* By C266Effort. */
extern const C266Tuning c266_tunings[3];
