/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoder: pictures in, access units of an H.266 byte stream out, one for one and in order.
 *
 *     Crisp266Encoder *encoder = crisp266_encoder_new(0, 1);
 *     Crisp266StreamSettings stream;
 *     Crisp266FrameSettings frame;
 *
 *     crisp266_stream_settings_init(&stream, sizeof stream);
 *     crisp266_frame_settings_init(&frame, sizeof frame);
 *     stream.format = image.format, stream.width = image.width, stream.height = image.height;
 *     crisp266_encoder_configure(encoder, &stream, &error);
 *     crisp266_encoder_send(encoder, &image, &frame, &error);
 *     const Crisp266Packet *packet = crisp266_encoder_receive(encoder, true);
 *
 * One thread at a time may configure, send and invalidate, while one other thread receives.
 * Structures only ever grow at their end; those that the caller owns carry their size. */
#pragma once

#include "crisp266/common.h"

G_BEGIN_DECLS

#define CRISP266_MAX_QP 63
#define CRISP266_MAX_FRAME_THREADS 8
#define CRISP266_NO_TIMESTAMP INT64_MIN

typedef struct Crisp266Encoder Crisp266Encoder;

typedef enum {
    CRISP266_PROFILE_MAIN_10_444, /* keeps the input's chroma format, and has palette mode */
    CRISP266_PROFILE_MAIN_10,     /* 4:2:0 or grey: RGB is converted, 4:2:2 and 4:4:4 YCbCr are refused */
} Crisp266Profile;

typedef enum {
    CRISP266_TIER_AUTO,
    CRISP266_TIER_MAIN,
    CRISP266_TIER_HIGH,
} Crisp266Tier;

typedef enum {
    CRISP266_RATE_CQP,      /* always at qp */
    CRISP266_RATE_VBR,      /* at qp, and coarser only as needed to stay under bitrate */
    CRISP266_RATE_CBR,      /* as fine as bitrate allows; never any filler */
    CRISP266_RATE_LOSSLESS, /* ignores qp, bitrate, max_frame_size and regions */
} Crisp266RateControl;

/* How far vbr and cbr sharpen what stays still. */
typedef enum {
    CRISP266_REFINE_DEFAULT, /* to qp under vbr, and to quantiser 8 under cbr */
    CRISP266_REFINE_EXACT,   /* with spare bits, until it equals the source in the coded format */
} Crisp266Refine;

typedef enum {
    CRISP266_PRESET_ULTRAFAST,
    CRISP266_PRESET_FAST,
    CRISP266_PRESET_SLOW,
} Crisp266Preset;

typedef enum {
    CRISP266_PALETTE_AUTO,
    CRISP266_PALETTE_OFF,
    CRISP266_PALETTE_FORCE, /* for every block that is not skipped; as "off" in a stream without palette mode */
} Crisp266PaletteMode;

/* Standard tools that can be switched off one by one, to measure what each gains. */
typedef enum {
    CRISP266_TOOL_PALETTE = 1 << 0,
    CRISP266_TOOL_IBC = 1 << 1,
    CRISP266_TOOL_BDPCM = 1 << 2,
    CRISP266_TOOL_TRANSFORM_SKIP = 1 << 3, /* takes BDPCM with it; lossless coding keeps it on */
    CRISP266_TOOL_ACT = 1 << 4,
    CRISP266_TOOL_JOINT_CHROMA = 1 << 5,
    CRISP266_TOOL_CCLM = 1 << 6,
    CRISP266_TOOL_ISP = 1 << 7,
    CRISP266_TOOL_SUBSAMPLE_MOTION = 1 << 8,
    CRISP266_TOOL_GLYPH_MATCHES = 1 << 9,
    CRISP266_TOOL_RATE_AWARE_QUANTISATION = 1 << 10,
    CRISP266_TOOL_BLOCK_QP = 1 << 11,
    CRISP266_TOOL_DEBLOCKING = 1 << 12,
    CRISP266_TOOL_WEIGHTED_PREDICTION = 1 << 13,
    CRISP266_TOOL_B_SLICES = 1 << 14,
    CRISP266_TOOL_SEVERAL_REFERENCES = 1 << 15,
    CRISP266_TOOL_LONG_TERM_REFERENCES = 1 << 16,
    CRISP266_TOOL_AFFINE = 1 << 17, /* goes with subsample motion */
} Crisp266Tool;

typedef struct {
    size_t size;
    Crisp266Format format;
    int width, height;      /* odd sizes of subsampled formats are rounded up to even in the stream */
    Crisp266Colour colour;  /* of the input; the matrix of RGB formats is ignored */
    int rate_num, rate_den; /* frames per second (30/1); with 0/1, budgets follow the timestamps */
    Crisp266Profile profile;
    Crisp266Tier tier;
    int level;       /* general_level_idc, 16 * major + 3 * minor; 0 chooses one */
    int max_bitrate; /* kbit/s that the level must allow under vbr and cbr; frames are held to the level's limit */
    Crisp266RateControl rate_control; /* (vbr) */
    int slices;                       /* 0 follows the picture size; at most one for each 64 rows is used */
    int key_interval;                 /* most frames from one keyframe to the next; 0: only on request */
    bool intra_refresh;               /* spreads each periodic keyframe over key_interval frames, or 60 if that is 0 */
    bool picture_hash;                /* sends a checksum of each picture */
    bool keep_reconstruction;         /* packets show what a decoder will output */
    unsigned disabled_tools;          /* Crisp266Tool */
    unsigned extensions;              /* Crisp266Extension; with any, only this library can decode the stream */
    int key_interval_ms; /* most time from one keyframe to the next, also beside intra_refresh; 0: no limit */
    /* Where a limit on bits makes a periodic or wanted keyframe coarser than the still picture before it, decoders
     * output no picture until that is sharp again. */
    bool hide_coarse_keyframes;
    bool rgb_as_ycbcr; /* RGB is coded as BT.709 YCbCr 4:4:4, which more players show rightly; not if lossless */
    bool access_unit_delimiters; /* as MPEG-TS demands */
    int max_rate_num,
        max_rate_den; /* with a rate of 0/1, the highest that the level must allow; 0/1 if unknown (0/1) */
} Crisp266StreamSettings;

/* Shifts the quantiser of every 64x64 block that the rectangle touches. Of overlapping regions the first counts. */
typedef struct {
    int x, y, width, height;
    int qp_offset;
} Crisp266Region;

/* Each frame is coded with its own copy. No change here costs a keyframe. */
typedef struct {
    size_t size;
    int64_t timestamp;     /* in nanoseconds (CRISP266_NO_TIMESTAMP) */
    void *user_data;       /* comes back in the packet */
    bool keyframe;         /* an IDR picture with parameter sets */
    int qp;                /* 0 to CRISP266_MAX_QP (27) */
    int bitrate;           /* kbit/s, at least 1 (8000) */
    int buffer_ms;         /* capacity of the leaky bucket that bitrate drains, at least 1 (500) */
    int max_frame_size;    /* bytes; 0 for no cap. A value below the stream's min_frame_size counts as that. */
    Crisp266Preset preset; /* (fast) */
    Crisp266PaletteMode palette_mode;
    int palette_max_size; /* 1 to 31 (31) */
    bool ibc;             /* (true) */
    const Crisp266Region *regions;
    int region_count;
    Crisp266Refine refine;
    /* Bound the base quantiser under vbr and cbr (0, CRISP266_MAX_QP). Caps on size win over qp_max, and so does
     * qp_min. Exact refinement ignores both. */
    int qp_min, qp_max;
    /* A receiver asks for a keyframe. This frame is one, unless the link is still paying for the last one that was
     * asked for: all such requests are then met together, by the first frame that the link allows. */
    bool wants_keyframe;
} Crisp266FrameSettings;

/* What the encoder made of the stream settings. */
typedef struct {
    Crisp266Profile profile;
    Crisp266Tier tier; /* never auto */
    int level;
    Crisp266Format format; /* the planar format that is coded */
    int width, height;     /* as a decoder outputs them */
    Crisp266Colour colour;
    int slices;
    int min_frame_size;            /* the lowest max_frame_size that holds, in bytes */
    int max_bitrate;               /* kbit/s that the level allows; a higher bitrate counts as this */
    int coded_width, coded_height; /* with the padding that decoders crop off */
    const uint8_t *parameter_sets; /* with start codes, as each keyframe repeats them: for containers and SDP */
    size_t parameter_sets_size;
} Crisp266StreamInfo;

/* Each counts the luma samples of the blocks that use a tool. The first six add up to the coded picture. */
typedef enum {
    CRISP266_AREA_SKIP,
    CRISP266_AREA_MERGE,
    CRISP266_AREA_VECTOR,
    CRISP266_AREA_INTRA,
    CRISP266_AREA_PALETTE,
    CRISP266_AREA_IBC,
    CRISP266_AREA_PLANAR,
    CRISP266_AREA_MPM, /* one of the five candidates that are not planar */
    CRISP266_AREA_MPM_REMAINDER,
    CRISP266_AREA_ISP,
    CRISP266_AREA_CCLM,
    CRISP266_AREA_BDPCM,
    CRISP266_AREA_PALETTE_ESCAPES,
    CRISP266_AREA_TRANSFORM,
    CRISP266_AREA_TRANSFORM_SKIP,
    CRISP266_AREA_ACT,
    CRISP266_AREA_JOINT_CHROMA_CB, /* the three modes: Cr is half of Cb, they are equal, Cb is half of Cr */
    CRISP266_AREA_JOINT_CHROMA_BOTH,
    CRISP266_AREA_JOINT_CHROMA_CR,
    CRISP266_AREA_JOINT_CHROMA_POSITIVE, /* the two signs */
    CRISP266_AREA_JOINT_CHROMA_NEGATIVE,
    CRISP266_AREA_WEIGHTED_P,
    CRISP266_AREA_WEIGHTED_B,
    CRISP266_AREA_BI_PREDICTION,
    CRISP266_AREA_OLDER_REFERENCE, /* any but the newest picture */
    CRISP266_AREA_LONG_TERM_REFERENCE,
    CRISP266_AREA_GLYPH_MATCH, /* copies of at most 256 samples, moved by whole samples, with no residual */
    CRISP266_AREA_SUBSAMPLE_MOTION,
    CRISP266_AREA_BLOCK_QP,                /* coded at another quantiser than the slice's */
    CRISP266_AREA_RATE_AWARE_QUANTISATION, /* has a level below the nearest one, which was chosen for its price */
    CRISP266_AREA_DEBLOCKED,
    CRISP266_AREA_REFINED,      /* unchanged, and coded again to sharpen it */
    CRISP266_AREA_PALETTE_RUNS, /* the extensions */
    CRISP266_AREA_CHROMA_LINES,
    CRISP266_AREA_FAR_MPM, /* a candidate that the standard's list lacks */
    CRISP266_AREA_TWO_SIDED_INTRA,
    CRISP266_AREA_SHARED_WEIGHTS, /* weights that were sent once for both lists */
    CRISP266_AREA_WEIGHTED_MERGE,
    CRISP266_AREA_COMMON_WEIGHTS, /* shared weights that were sent by the common index */
    CRISP266_AREA_AFFINE,         /* motion that zooms, turns or shears, or that is precise to 1/16 sample */
    CRISP266_AREA_PALETTE_ONE_SWITCH,
    CRISP266_AREA_COUNT,
} Crisp266Area;

/* Of one frame, or summed over a stream. Its size never changes: further areas take the spare places, and other
 * statistics come by name alone. */
typedef struct {
    uint64_t frames, keyframes, bytes;
    uint64_t encode_time; /* nanoseconds from the call of send until the packet was ready */
    uint64_t area[64];    /* by Crisp266Area; the rest is zero */
} Crisp266Stats;

typedef enum {
    CRISP266_FRAME_IDR,
    CRISP266_FRAME_REFRESH, /* starts a cycle of gradual refresh, with parameter sets: a decoder can join here */
    CRISP266_FRAME_P,
    CRISP266_FRAME_B,
} Crisp266FrameType;

/* Why a frame is a keyframe. */
typedef enum {
    CRISP266_KEY_NONE,     /* it is not */
    CRISP266_KEY_START,    /* the first frame, or the first with new parameter sets */
    CRISP266_KEY_FORCED,   /* by keyframe */
    CRISP266_KEY_WANTED,   /* by wants_keyframe, of this frame or an earlier one */
    CRISP266_KEY_PERIODIC, /* by key_interval or key_interval_ms */
    CRISP266_KEY_LOSS,     /* invalidation has left nothing to predict from */
} Crisp266KeyCause;

typedef struct {
    const uint8_t *data; /* one access unit, with start codes */
    size_t size;
    int64_t timestamp;
    void *user_data;
    Crisp266FrameType type;
    int qp;       /* the mean base quantiser */
    bool settled; /* repeating this frame would not sharpen it any further */
    Crisp266Stats stats;
    const Crisp266Image *reconstruction; /* NULL without keep_reconstruction */
    Crisp266KeyCause key_cause;
    bool owes_keyframe; /* one was wanted, and waits for the link */
    bool hidden;        /* decoders output no picture for it: see hide_coarse_keyframes */
    int starved_blocks; /* 64x64 blocks that a cap left no bits for */
} Crisp266Packet;

/* Fill in the defaults, given in parentheses above; all else is zero or unspecified. Pass sizeof *settings. */
CRISP266_API void crisp266_stream_settings_init(Crisp266StreamSettings *settings, size_t size);
CRISP266_API void crisp266_frame_settings_init(Crisp266FrameSettings *settings, size_t size);

/* threads: 0 for one on each CPU that affinity and cgroup quota allow. frame_threads: how many frames may be in the
 * works at once, 1 to CRISP266_MAX_FRAME_THREADS. Both are clamped. The bytes never depend on threads; they do on
 * frame_threads. */
CRISP266_API Crisp266Encoder *crisp266_encoder_new(int threads, int frame_threads);
/* Waits for the frames in the works, and drops the packets that were not received. Accepts NULL. */
CRISP266_API void crisp266_encoder_free(Crisp266Encoder *encoder);

/* Applies to the frames sent from now on; earlier ones are finished as they were and stay to be received.
 * The next frame is a keyframe if the parameter sets or the coded format change.
 * Returns what was chosen, valid until the next successful call, or NULL with the old settings still in force:
 *   CRISP266_ERROR_SETTINGS  a value is out of range, or the profile, tier or level cannot hold the stream
 *   CRISP266_ERROR_LIMIT     the picture is too large */
CRISP266_API const Crisp266StreamInfo *
crisp266_encoder_configure(Crisp266Encoder *encoder, const Crisp266StreamSettings *settings, GError **error);

/* Submits a frame. Neither image nor settings are needed once it returns. A NULL image repeats the last one, which
 * lets still areas sharpen. With one frame thread the packet is ready on return; with more, the call waits only
 * until a frame thread is free, never for a packet to be received. On false no frame was taken:
 *   CRISP266_ERROR_SETTINGS  a value is out of range, the image is not as configured, or there is none to repeat
 *   CRISP266_ERROR_MEMORY */
CRISP266_API bool crisp266_encoder_send(Crisp266Encoder *encoder, const Crisp266Image *image,
                                        const Crisp266FrameSettings *settings, GError **error);

/* The oldest packet not yet received; the encoder owns it, and it is valid until the next receive or free.
 * NULL if every frame sent has been received, or if the oldest is unfinished and wait is false.
 * A frame finishes with no further input, so a thread that waits here gets each packet as soon as it exists. */
CRISP266_API const Crisp266Packet *crisp266_encoder_receive(Crisp266Encoder *encoder, bool wait);

/* Says that the receiver has lost the frames with this timestamp or a later one. The next frame predicts only from
 * older pictures, or is a keyframe if none is left. */
CRISP266_API void crisp266_encoder_invalidate(Crisp266Encoder *encoder, int64_t timestamp);

/* The sum over all finished frames. Any thread may ask at any time. */
CRISP266_API void crisp266_encoder_get_stats(Crisp266Encoder *encoder, Crisp266Stats *stats);

/* One statistic, by its name: "frames", "keyframes", "bytes", "encode-time", or "area-" and the name of an area.
 * False, with a value of 0, for a name that this version lacks. The first gives the sum, on any thread. */
CRISP266_API bool crisp266_encoder_get_stat(Crisp266Encoder *encoder, const char *name, uint64_t *value);
CRISP266_API bool crisp266_packet_get_stat(const Crisp266Packet *packet, const char *name, uint64_t *value);

/* A static name in lower case with hyphens, such as "transform-skip"; NULL from CRISP266_AREA_COUNT on. */
CRISP266_API const char *crisp266_area_name(Crisp266Area area);

G_END_DECLS
