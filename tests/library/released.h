/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The public headers of version 0.1.0, without their comments. This file never changes. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#define CRISP266_API __attribute__((visibility("default")))
#define CRISP266_MAX_SIDE 16384
#define CRISP266_MAX_PIXELS 35651584
#define CRISP266_ERROR (crisp266_error_quark())
CRISP266_API GQuark crisp266_error_quark(void);
typedef enum {
    CRISP266_ERROR_SETTINGS,
    CRISP266_ERROR_DAMAGED,
    CRISP266_ERROR_UNSUPPORTED,
    CRISP266_ERROR_LIMIT,
    CRISP266_ERROR_MEMORY,
} Crisp266Error;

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
} Crisp266Format;

typedef struct {
    Crisp266Format format;
    int width, height;
    uint8_t *planes[3];
    ptrdiff_t strides[3];
} Crisp266Image;

typedef struct {
    uint8_t primaries, transfer, matrix;
    bool full_range;
    int8_t chroma_location;
    uint16_t aspect_width, aspect_height;
    bool has_mastering_display;
    uint16_t display_primaries[3][2];
    uint16_t white_point[2];
    uint32_t max_luminance, min_luminance;
    bool has_light_level;
    uint16_t max_content_light, max_average_light;
} Crisp266Colour;

typedef enum {
    CRISP266_EXTENSION_PALETTE_RUNS = 1 << 0,
    CRISP266_EXTENSION_CHROMA_LINES = 1 << 1,
    CRISP266_EXTENSION_FAR_MPM = 1 << 2,
    CRISP266_EXTENSION_TWO_SIDED_INTRA = 1 << 3,
    CRISP266_EXTENSION_SHARED_WEIGHTS = 1 << 4,
    CRISP266_EXTENSION_WEIGHTED_MERGE = 1 << 5,
} Crisp266Extension;

#define CRISP266_MAX_QP 63
#define CRISP266_MAX_FRAME_THREADS 8
#define CRISP266_NO_TIMESTAMP INT64_MIN
typedef struct Crisp266Encoder Crisp266Encoder;
typedef enum {
    CRISP266_PROFILE_MAIN_10_444,
    CRISP266_PROFILE_MAIN_10,
} Crisp266Profile;

typedef enum {
    CRISP266_TIER_AUTO,
    CRISP266_TIER_MAIN,
    CRISP266_TIER_HIGH,
} Crisp266Tier;

typedef enum {
    CRISP266_RATE_CQP,
    CRISP266_RATE_VBR,
    CRISP266_RATE_CBR,
    CRISP266_RATE_LOSSLESS,
} Crisp266RateControl;

typedef enum {
    CRISP266_PRESET_ULTRAFAST,
    CRISP266_PRESET_FAST,
    CRISP266_PRESET_SLOW,
} Crisp266Preset;

typedef enum {
    CRISP266_PALETTE_AUTO,
    CRISP266_PALETTE_OFF,
    CRISP266_PALETTE_FORCE,
} Crisp266PaletteMode;

typedef enum {
    CRISP266_TOOL_PALETTE = 1 << 0,
    CRISP266_TOOL_IBC = 1 << 1,
    CRISP266_TOOL_BDPCM = 1 << 2,
    CRISP266_TOOL_TRANSFORM_SKIP = 1 << 3,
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
} Crisp266Tool;

typedef struct {
    size_t size;
    Crisp266Format format;
    int width, height;
    Crisp266Colour colour;
    int rate_num, rate_den;
    Crisp266Profile profile;
    Crisp266Tier tier;
    int level;
    int max_bitrate;
    Crisp266RateControl rate_control;
    int slices;
    int key_interval;
    bool intra_refresh;
    bool picture_hash;
    bool keep_reconstruction;
    unsigned disabled_tools;
    unsigned extensions;
} Crisp266StreamSettings;

typedef struct {
    int x, y, width, height;
    int qp_offset;
} Crisp266Region;

typedef struct {
    size_t size;
    int64_t timestamp;
    void *user_data;
    bool keyframe;
    int qp;
    int bitrate;
    int buffer_ms;
    int max_frame_size;
    Crisp266Preset preset;
    Crisp266PaletteMode palette_mode;
    int palette_max_size;
    bool ibc;
    const Crisp266Region *regions;
    int region_count;
} Crisp266FrameSettings;

typedef struct {
    Crisp266Profile profile;
    Crisp266Tier tier;
    int level;
    Crisp266Format format;
    int width, height;
    Crisp266Colour colour;
    int slices;
    int min_frame_size;
} Crisp266StreamInfo;

typedef enum {
    CRISP266_AREA_SKIP,
    CRISP266_AREA_MERGE,
    CRISP266_AREA_VECTOR,
    CRISP266_AREA_INTRA,
    CRISP266_AREA_PALETTE,
    CRISP266_AREA_IBC,
    CRISP266_AREA_PLANAR,
    CRISP266_AREA_MPM,
    CRISP266_AREA_MPM_REMAINDER,
    CRISP266_AREA_ISP,
    CRISP266_AREA_CCLM,
    CRISP266_AREA_BDPCM,
    CRISP266_AREA_PALETTE_ESCAPES,
    CRISP266_AREA_TRANSFORM,
    CRISP266_AREA_TRANSFORM_SKIP,
    CRISP266_AREA_ACT,
    CRISP266_AREA_JOINT_CHROMA_CB,
    CRISP266_AREA_JOINT_CHROMA_BOTH,
    CRISP266_AREA_JOINT_CHROMA_CR,
    CRISP266_AREA_JOINT_CHROMA_POSITIVE,
    CRISP266_AREA_JOINT_CHROMA_NEGATIVE,
    CRISP266_AREA_WEIGHTED_P,
    CRISP266_AREA_WEIGHTED_B,
    CRISP266_AREA_BI_PREDICTION,
    CRISP266_AREA_OLDER_REFERENCE,
    CRISP266_AREA_LONG_TERM_REFERENCE,
    CRISP266_AREA_GLYPH_MATCH,
    CRISP266_AREA_SUBSAMPLE_MOTION,
    CRISP266_AREA_BLOCK_QP,
    CRISP266_AREA_RATE_AWARE_QUANTISATION,
    CRISP266_AREA_DEBLOCKED,
    CRISP266_AREA_REFINED,
    CRISP266_AREA_PALETTE_RUNS,
    CRISP266_AREA_CHROMA_LINES,
    CRISP266_AREA_FAR_MPM,
    CRISP266_AREA_TWO_SIDED_INTRA,
    CRISP266_AREA_SHARED_WEIGHTS,
    CRISP266_AREA_WEIGHTED_MERGE,
    CRISP266_AREA_COMMON_WEIGHTS,
    CRISP266_AREA_COUNT,
} Crisp266Area;

typedef struct {
    uint64_t frames, keyframes, bytes;
    uint64_t encode_time;
    uint64_t area[64];
} Crisp266Stats;

typedef enum {
    CRISP266_FRAME_IDR,
    CRISP266_FRAME_REFRESH,
    CRISP266_FRAME_P,
    CRISP266_FRAME_B,
} Crisp266FrameType;

typedef struct {
    const uint8_t *data;
    size_t size;
    int64_t timestamp;
    void *user_data;
    Crisp266FrameType type;
    int qp;
    bool settled;
    Crisp266Stats stats;
    const Crisp266Image *reconstruction;
} Crisp266Packet;

CRISP266_API void crisp266_stream_settings_init(Crisp266StreamSettings *settings, size_t size);
CRISP266_API void crisp266_frame_settings_init(Crisp266FrameSettings *settings, size_t size);
CRISP266_API Crisp266Encoder *crisp266_encoder_new(int threads, int frame_threads);
CRISP266_API void crisp266_encoder_free(Crisp266Encoder *encoder);
CRISP266_API const Crisp266StreamInfo *
crisp266_encoder_configure(Crisp266Encoder *encoder, const Crisp266StreamSettings *settings, GError **error);
CRISP266_API bool crisp266_encoder_send(Crisp266Encoder *encoder, const Crisp266Image *image,
                                        const Crisp266FrameSettings *settings, GError **error);
CRISP266_API const Crisp266Packet *crisp266_encoder_receive(Crisp266Encoder *encoder, bool wait);
CRISP266_API void crisp266_encoder_invalidate(Crisp266Encoder *encoder, int64_t timestamp);
CRISP266_API void crisp266_encoder_get_stats(Crisp266Encoder *encoder, Crisp266Stats *stats);
CRISP266_API const char *crisp266_area_name(Crisp266Area area);
#define CRISP266_MAX_ACCESS_UNIT_BYTES (256 << 20)
typedef struct Crisp266Decoder Crisp266Decoder;
typedef struct {
    int threads;
    bool live;
    int64_t max_pixels;
    size_t max_access_unit_bytes;
    bool verify_hash;
} Crisp266DecoderSettings;

typedef enum {
    CRISP266_INPUT_BYTES,
    CRISP266_INPUT_NAL_UNITS,
    CRISP266_INPUT_ACCESS_UNIT,
} Crisp266InputEnd;

typedef enum {
    CRISP266_DECODER_PICTURE,
    CRISP266_DECODER_AGAIN,
    CRISP266_DECODER_ERROR,
} Crisp266DecoderStatus;

typedef struct {
    Crisp266Image image;
    int bit_depth;
    uint64_t tag;
    int32_t order_count;
    bool keyframe;
    const char *damage;
    bool hash_verified;
    Crisp266Colour colour;
    uint32_t rate_numerator, rate_denominator;
    int profile_idc, level_idc;
    bool high_tier;
    int reorder_depth;
} Crisp266Picture;

CRISP266_API Crisp266Decoder *crisp266_decoder_new(const Crisp266DecoderSettings *settings);
CRISP266_API void crisp266_decoder_free(Crisp266Decoder *decoder);
CRISP266_API bool crisp266_decoder_set_record(Crisp266Decoder *decoder, const uint8_t *record, size_t size,
                                              GError **error);
CRISP266_API void crisp266_decoder_send(Crisp266Decoder *decoder, const uint8_t *data, size_t size,
                                        Crisp266InputEnd end, uint64_t tag);
CRISP266_API Crisp266DecoderStatus crisp266_decoder_receive(Crisp266Decoder *decoder, Crisp266Picture **picture,
                                                            GError **error);
CRISP266_API void crisp266_decoder_drain(Crisp266Decoder *decoder);
CRISP266_API void crisp266_decoder_flush(Crisp266Decoder *decoder);
CRISP266_API bool crisp266_decoder_needs_keyframe(const Crisp266Decoder *decoder);
CRISP266_API bool crisp266_decoder_holds_tag(const Crisp266Decoder *decoder, uint64_t tag);
CRISP266_API int crisp266_decoder_delay(const Crisp266Decoder *decoder);
CRISP266_API void crisp266_decoder_set_hurry(Crisp266Decoder *decoder, bool hurry);
CRISP266_API void crisp266_decoder_set_keep_modes(Crisp266Decoder *decoder, bool keep);
CRISP266_API Crisp266Picture *crisp266_decoder_convert(Crisp266Decoder *decoder, const Crisp266Picture *picture,
                                                       Crisp266Format format, GError **error);
CRISP266_API Crisp266Picture *crisp266_picture_ref(Crisp266Picture *picture);
CRISP266_API void crisp266_picture_unref(Crisp266Picture *picture);
CRISP266_API bool crisp266_picture_copy(const Crisp266Picture *picture, const Crisp266Image *image);
CRISP266_API void crisp266_picture_tint(const Crisp266Picture *picture, const Crisp266Image *image);
