/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the frame level of the encoder tells the block level, and what it hears back. */
#pragma once

#include "base/backlog.h"
#include "coding/block_map.h"

#define C266_ENCODER_LOG2_CTU 6
#define C266_ENCODER_CTU (1 << C266_ENCODER_LOG2_CTU)
#define C266_ENCODER_MAX_REFS 8
/* Two inherited candidates and a constructed one. The others are hardly ever the best. */
#define C266_AFFINE_MERGES 3

typedef enum {
    C266_EFFORT_ULTRAFAST,
    C266_EFFORT_FAST,
    C266_EFFORT_SLOW,
} C266Effort;

/* Tools that the search may choose in one frame. Each is also enabled in the SPS. */
typedef enum {
    C266_USE_PALETTE = 1 << 0,
    C266_USE_IBC = 1 << 1,
    C266_USE_BDPCM = 1 << 2,
    C266_USE_TRANSFORM_SKIP = 1 << 3,
    C266_USE_ACT = 1 << 4,
    C266_USE_JOINT_CHROMA = 1 << 5,
    C266_USE_CCLM = 1 << 6,
    C266_USE_ISP = 1 << 7,
    C266_USE_SUBSAMPLE_MOTION = 1 << 8,
    C266_USE_GLYPH_MATCHES = 1 << 9,
    C266_USE_RATE_AWARE_QUANTISATION = 1 << 10,
    C266_USE_BLOCK_QP = 1 << 11,
} C266Use;

/* A picture as the encoder keeps it. */
typedef struct {
    C266Frame frame;    /* the reconstruction */
    C266Picture source; /* equal stamps in two sources say that a CTU did not change between them */
    int8_t *quality;    /* for each CTU, the coarsest base quantiser that any of its samples stem from */
    int64_t number;     /* counts the frames submitted */
} C266CodedPicture;

typedef struct {
    C266CodedPicture *current;
    C266Backlog *backlog; /* of its reconstruction: the CTUs that are plain copies */
    /* Newest first, as in list 0. A B slice has the same pictures in list 1. None in an intra picture. */
    const C266CodedPicture *refs[C266_ENCODER_MAX_REFS];
    int ref_count;
    unsigned passing_refs; /* a bit for each that is kept for a few frames only, for its phase */
    C266Effort effort;
    unsigned tools; /* C266Use */
    bool lossless;
    bool rgb;                 /* the planes are G, B and R, which matter alike */
    bool has_coarse_graphics; /* a limit on bits has left graphics in the references coarser than they should be */
    bool force_palette;       /* for every block that is not skipped */
    int max_palette_size;
    /* In a fade or dissolve, this motion has zero vectors and picks the weighted entries of the lists. As a rule these
     * are the last ones, and repeat earlier pictures. Only a dissolve uses list 1. */
    bool fading;
    C266Motion fade;
    unsigned weighted_refs; /* a bit for each of those entries */
} C266FramePlan;

typedef enum {
    C266_CTU_CODE,       /* what has not changed, or has only moved, is copied at the quality that it has */
    C266_CTU_COPY_SHARP, /* as CODE, but nothing that looks coarse is copied */
    C266_CTU_SHARPEN,    /* as CODE, but copies that are coarser than the quantiser are improved */
    C266_CTU_CHEAPEST,   /* the fewest bits, however it looks */
} C266CtuGoal;

typedef struct {
    C266CtuGoal goal;
    int qp; /* the base quantiser; the search shifts it by the kind of content */
    /* For each reference, the luma rows from the top that may be read, filter taps included; 0 forbids it. */
    int reach[C266_ENCODER_MAX_REFS];
} C266CtuPlan;

/* A quality for samples that may be far from their source. */
#define C266_QUALITY_STALE INT8_MAX

typedef struct {
    int quality;
    int photographic_area; /* luma samples newly coded as photographic: these gain from deblocking */
    int graphic_area;      /* and as text or graphics, which it harms */
    bool glided;           /* predicted from where it has come from, and not from glyphs that look like it */
} C266CtuOutcome;
