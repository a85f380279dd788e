/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Types that the encoder and the decoder share. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

G_BEGIN_DECLS

#define CRISP266_API __attribute__((visibility("default")))

/* Later versions give larger numbers. */
#define CRISP266_MAKE_VERSION(major, minor, micro) ((unsigned)((major) << 16 | (minor) << 8 | (micro)))
/* Of these headers. */
#define CRISP266_VERSION CRISP266_MAKE_VERSION(0, 1, 0)
/* Of the library that is running, which may be newer. */
CRISP266_API unsigned crisp266_version(void);

/* Pictures past either limit are refused before memory is taken for them. */
#define CRISP266_MAX_SIDE 16384
#define CRISP266_MAX_PIXELS 35651584

#define CRISP266_ERROR (crisp266_error_quark())
CRISP266_API GQuark crisp266_error_quark(void);

typedef enum {
    CRISP266_ERROR_SETTINGS,    /* the caller asked for something impossible */
    CRISP266_ERROR_DAMAGED,     /* the stream breaks the standard's rules */
    CRISP266_ERROR_UNSUPPORTED, /* a valid stream, of a profile or version beyond ours */
    CRISP266_ERROR_LIMIT,       /* past a stated limit */
    CRISP266_ERROR_MEMORY,
} Crisp266Error;

/* Packed formats are named by byte order. Formats of 10 bits hold native-endian 16-bit words. */
typedef enum {
    CRISP266_FORMAT_BGRX,
    CRISP266_FORMAT_RGBX,
    CRISP266_FORMAT_XRGB,
    CRISP266_FORMAT_XBGR,
    CRISP266_FORMAT_RGB,
    CRISP266_FORMAT_BGR,
    CRISP266_FORMAT_YUY2,
    CRISP266_FORMAT_NV12,
    CRISP266_FORMAT_GBR,
    CRISP266_FORMAT_Y444,
    CRISP266_FORMAT_Y422,
    CRISP266_FORMAT_Y420,
    CRISP266_FORMAT_GRAY,
    CRISP266_FORMAT_GBR_10,
    CRISP266_FORMAT_Y444_10,
    CRISP266_FORMAT_Y422_10,
    CRISP266_FORMAT_Y420_10,
    CRISP266_FORMAT_GRAY_10,
    /* Only the encoder takes these. Each pixel is one word, with red above green above blue, in its lowest bits. */
    CRISP266_FORMAT_RGB30_LE, /* 32 bits in the byte order named, 10 for each colour: X11 at depth 30, and r210 */
    CRISP266_FORMAT_RGB30_BE,
    CRISP266_FORMAT_RGB16, /* 16 native-endian bits: 5, 6 and 5, or 5 for each. They are coded as 8. */
    CRISP266_FORMAT_RGB15,
} Crisp266Format;

/* A view of samples; it owns nothing. Planes are in the order Y, Cb, Cr or G, B, R. Strides count bytes. */
typedef struct {
    Crisp266Format format;
    int width, height;
    uint8_t *planes[3];
    ptrdiff_t strides[3];
} Crisp266Image;

/* What the samples mean. Code points are those of ITU-T H.273, where 2 is "unspecified". */
typedef struct {
    uint8_t primaries, transfer, matrix;
    bool full_range;
    int8_t chroma_location;               /* 0 to 5, or -1 if unknown */
    uint16_t aspect_width, aspect_height; /* of one sample; 0 if unknown */

    bool has_mastering_display;
    uint16_t display_primaries[3][2]; /* x and y of green, blue, red, in steps of 0.00002 */
    uint16_t white_point[2];
    uint32_t max_luminance, min_luminance; /* in steps of 0.0001 cd/m2 */

    bool has_light_level;
    uint16_t max_content_light, max_average_light; /* cd/m2 */
} Crisp266Colour;

/* Coding tools beyond the standard. A stream that uses any of them is not H.266. */
typedef enum {
    CRISP266_EXTENSION_PALETTE_RUNS = 1 << 0,
    CRISP266_EXTENSION_CHROMA_LINES = 1 << 1,
    CRISP266_EXTENSION_FAR_MPM = 1 << 2,
    CRISP266_EXTENSION_TWO_SIDED_INTRA = 1 << 3,
    CRISP266_EXTENSION_SHARED_WEIGHTS = 1 << 4,
    CRISP266_EXTENSION_WEIGHTED_MERGE = 1 << 5,
    CRISP266_EXTENSION_PALETTE_ONE_SWITCH = 1 << 6, /* implies CRISP266_EXTENSION_PALETTE_RUNS */
} Crisp266Extension;

/* Names the kernels that a new encoder or decoder uses: "c", "sse4", "avx2", "neon" or "wasm128". They are the best
 * that the CPU has, unless the environment variable CRISP266_CPU names lower ones. The string is static. */
CRISP266_API const char *crisp266_cpu_tier(void);

G_END_DECLS
