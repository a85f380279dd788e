/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The numbers that the released headers put into a program, as the headers that were included before give them. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name;
    size_t value, size;
} Fact;

/* clang-format off */
#define VALUE(name) {#name, name, 0}
#define MEMBER(Type, member) {#Type "." #member, offsetof(Type, member), sizeof(__typeof__(((Type *)NULL)->member))}

static const Fact facts[] = {
    VALUE(CRISP266_ERROR_SETTINGS), VALUE(CRISP266_ERROR_DAMAGED), VALUE(CRISP266_ERROR_UNSUPPORTED),
    VALUE(CRISP266_ERROR_LIMIT), VALUE(CRISP266_ERROR_MEMORY), VALUE(CRISP266_FORMAT_BGRX), VALUE(CRISP266_FORMAT_RGBX),
    VALUE(CRISP266_FORMAT_XRGB), VALUE(CRISP266_FORMAT_XBGR), VALUE(CRISP266_FORMAT_RGB), VALUE(CRISP266_FORMAT_BGR),
    VALUE(CRISP266_FORMAT_YUY2), VALUE(CRISP266_FORMAT_NV12), VALUE(CRISP266_FORMAT_GBR), VALUE(CRISP266_FORMAT_Y444),
    VALUE(CRISP266_FORMAT_Y422), VALUE(CRISP266_FORMAT_Y420), VALUE(CRISP266_FORMAT_GRAY),
    VALUE(CRISP266_FORMAT_GBR_10), VALUE(CRISP266_FORMAT_Y444_10), VALUE(CRISP266_FORMAT_Y422_10),
    VALUE(CRISP266_FORMAT_Y420_10), VALUE(CRISP266_FORMAT_GRAY_10), MEMBER(Crisp266Image, format),
    MEMBER(Crisp266Image, width), MEMBER(Crisp266Image, height), MEMBER(Crisp266Image, planes),
    MEMBER(Crisp266Image, strides), VALUE(sizeof(Crisp266Image)), MEMBER(Crisp266Colour, primaries),
    MEMBER(Crisp266Colour, transfer), MEMBER(Crisp266Colour, matrix), MEMBER(Crisp266Colour, full_range),
    MEMBER(Crisp266Colour, chroma_location), MEMBER(Crisp266Colour, aspect_width),
    MEMBER(Crisp266Colour, aspect_height), MEMBER(Crisp266Colour, has_mastering_display),
    MEMBER(Crisp266Colour, display_primaries), MEMBER(Crisp266Colour, white_point),
    MEMBER(Crisp266Colour, max_luminance), MEMBER(Crisp266Colour, min_luminance),
    MEMBER(Crisp266Colour, has_light_level), MEMBER(Crisp266Colour, max_content_light),
    MEMBER(Crisp266Colour, max_average_light), VALUE(sizeof(Crisp266Colour)), VALUE(CRISP266_EXTENSION_PALETTE_RUNS),
    VALUE(CRISP266_EXTENSION_CHROMA_LINES), VALUE(CRISP266_EXTENSION_FAR_MPM),
    VALUE(CRISP266_EXTENSION_TWO_SIDED_INTRA), VALUE(CRISP266_EXTENSION_SHARED_WEIGHTS),
    VALUE(CRISP266_EXTENSION_WEIGHTED_MERGE), VALUE(CRISP266_PROFILE_MAIN_10_444), VALUE(CRISP266_PROFILE_MAIN_10),
    VALUE(CRISP266_TIER_AUTO), VALUE(CRISP266_TIER_MAIN), VALUE(CRISP266_TIER_HIGH), VALUE(CRISP266_RATE_CQP),
    VALUE(CRISP266_RATE_VBR), VALUE(CRISP266_RATE_CBR), VALUE(CRISP266_RATE_LOSSLESS), VALUE(CRISP266_PRESET_ULTRAFAST),
    VALUE(CRISP266_PRESET_FAST), VALUE(CRISP266_PRESET_SLOW), VALUE(CRISP266_PALETTE_AUTO), VALUE(CRISP266_PALETTE_OFF),
    VALUE(CRISP266_PALETTE_FORCE), VALUE(CRISP266_TOOL_PALETTE), VALUE(CRISP266_TOOL_IBC), VALUE(CRISP266_TOOL_BDPCM),
    VALUE(CRISP266_TOOL_TRANSFORM_SKIP), VALUE(CRISP266_TOOL_ACT), VALUE(CRISP266_TOOL_JOINT_CHROMA),
    VALUE(CRISP266_TOOL_CCLM), VALUE(CRISP266_TOOL_ISP), VALUE(CRISP266_TOOL_SUBSAMPLE_MOTION),
    VALUE(CRISP266_TOOL_GLYPH_MATCHES), VALUE(CRISP266_TOOL_RATE_AWARE_QUANTISATION), VALUE(CRISP266_TOOL_BLOCK_QP),
    VALUE(CRISP266_TOOL_DEBLOCKING), VALUE(CRISP266_TOOL_WEIGHTED_PREDICTION), VALUE(CRISP266_TOOL_B_SLICES),
    VALUE(CRISP266_TOOL_SEVERAL_REFERENCES), VALUE(CRISP266_TOOL_LONG_TERM_REFERENCES),
    MEMBER(Crisp266StreamSettings, size), MEMBER(Crisp266StreamSettings, format), MEMBER(Crisp266StreamSettings, width),
    MEMBER(Crisp266StreamSettings, height), MEMBER(Crisp266StreamSettings, colour),
    MEMBER(Crisp266StreamSettings, rate_num), MEMBER(Crisp266StreamSettings, rate_den),
    MEMBER(Crisp266StreamSettings, profile), MEMBER(Crisp266StreamSettings, tier),
    MEMBER(Crisp266StreamSettings, level), MEMBER(Crisp266StreamSettings, max_bitrate),
    MEMBER(Crisp266StreamSettings, rate_control), MEMBER(Crisp266StreamSettings, slices),
    MEMBER(Crisp266StreamSettings, key_interval), MEMBER(Crisp266StreamSettings, intra_refresh),
    MEMBER(Crisp266StreamSettings, picture_hash), MEMBER(Crisp266StreamSettings, keep_reconstruction),
    MEMBER(Crisp266StreamSettings, disabled_tools), MEMBER(Crisp266StreamSettings, extensions),
    MEMBER(Crisp266Region, x), MEMBER(Crisp266Region, y), MEMBER(Crisp266Region, width), MEMBER(Crisp266Region, height),
    MEMBER(Crisp266Region, qp_offset), VALUE(sizeof(Crisp266Region)), MEMBER(Crisp266FrameSettings, size),
    MEMBER(Crisp266FrameSettings, timestamp), MEMBER(Crisp266FrameSettings, user_data),
    MEMBER(Crisp266FrameSettings, keyframe), MEMBER(Crisp266FrameSettings, qp), MEMBER(Crisp266FrameSettings, bitrate),
    MEMBER(Crisp266FrameSettings, buffer_ms), MEMBER(Crisp266FrameSettings, max_frame_size),
    MEMBER(Crisp266FrameSettings, preset), MEMBER(Crisp266FrameSettings, palette_mode),
    MEMBER(Crisp266FrameSettings, palette_max_size), MEMBER(Crisp266FrameSettings, ibc),
    MEMBER(Crisp266FrameSettings, regions), MEMBER(Crisp266FrameSettings, region_count),
    MEMBER(Crisp266StreamInfo, profile), MEMBER(Crisp266StreamInfo, tier), MEMBER(Crisp266StreamInfo, level),
    MEMBER(Crisp266StreamInfo, format), MEMBER(Crisp266StreamInfo, width), MEMBER(Crisp266StreamInfo, height),
    MEMBER(Crisp266StreamInfo, colour), MEMBER(Crisp266StreamInfo, slices), MEMBER(Crisp266StreamInfo, min_frame_size),
    VALUE(CRISP266_AREA_SKIP), VALUE(CRISP266_AREA_MERGE), VALUE(CRISP266_AREA_VECTOR), VALUE(CRISP266_AREA_INTRA),
    VALUE(CRISP266_AREA_PALETTE), VALUE(CRISP266_AREA_IBC), VALUE(CRISP266_AREA_PLANAR), VALUE(CRISP266_AREA_MPM),
    VALUE(CRISP266_AREA_MPM_REMAINDER), VALUE(CRISP266_AREA_ISP), VALUE(CRISP266_AREA_CCLM), VALUE(CRISP266_AREA_BDPCM),
    VALUE(CRISP266_AREA_PALETTE_ESCAPES), VALUE(CRISP266_AREA_TRANSFORM), VALUE(CRISP266_AREA_TRANSFORM_SKIP),
    VALUE(CRISP266_AREA_ACT), VALUE(CRISP266_AREA_JOINT_CHROMA_CB), VALUE(CRISP266_AREA_JOINT_CHROMA_BOTH),
    VALUE(CRISP266_AREA_JOINT_CHROMA_CR), VALUE(CRISP266_AREA_JOINT_CHROMA_POSITIVE),
    VALUE(CRISP266_AREA_JOINT_CHROMA_NEGATIVE), VALUE(CRISP266_AREA_WEIGHTED_P), VALUE(CRISP266_AREA_WEIGHTED_B),
    VALUE(CRISP266_AREA_BI_PREDICTION), VALUE(CRISP266_AREA_OLDER_REFERENCE), VALUE(CRISP266_AREA_LONG_TERM_REFERENCE),
    VALUE(CRISP266_AREA_GLYPH_MATCH), VALUE(CRISP266_AREA_SUBSAMPLE_MOTION), VALUE(CRISP266_AREA_BLOCK_QP),
    VALUE(CRISP266_AREA_RATE_AWARE_QUANTISATION), VALUE(CRISP266_AREA_DEBLOCKED), VALUE(CRISP266_AREA_REFINED),
    VALUE(CRISP266_AREA_PALETTE_RUNS), VALUE(CRISP266_AREA_CHROMA_LINES), VALUE(CRISP266_AREA_FAR_MPM),
    VALUE(CRISP266_AREA_TWO_SIDED_INTRA), VALUE(CRISP266_AREA_SHARED_WEIGHTS), VALUE(CRISP266_AREA_WEIGHTED_MERGE),
    VALUE(CRISP266_AREA_COMMON_WEIGHTS), MEMBER(Crisp266Stats, frames), MEMBER(Crisp266Stats, keyframes),
    MEMBER(Crisp266Stats, bytes), MEMBER(Crisp266Stats, encode_time), MEMBER(Crisp266Stats, area),
    VALUE(sizeof(Crisp266Stats)), VALUE(CRISP266_FRAME_IDR), VALUE(CRISP266_FRAME_REFRESH), VALUE(CRISP266_FRAME_P),
    VALUE(CRISP266_FRAME_B), MEMBER(Crisp266Packet, data), MEMBER(Crisp266Packet, size),
    MEMBER(Crisp266Packet, timestamp), MEMBER(Crisp266Packet, user_data), MEMBER(Crisp266Packet, type),
    MEMBER(Crisp266Packet, qp), MEMBER(Crisp266Packet, settled), MEMBER(Crisp266Packet, stats),
    MEMBER(Crisp266Packet, reconstruction), MEMBER(Crisp266DecoderSettings, threads),
    MEMBER(Crisp266DecoderSettings, live), MEMBER(Crisp266DecoderSettings, max_pixels),
    MEMBER(Crisp266DecoderSettings, max_access_unit_bytes), MEMBER(Crisp266DecoderSettings, verify_hash),
    VALUE(CRISP266_INPUT_BYTES), VALUE(CRISP266_INPUT_NAL_UNITS), VALUE(CRISP266_INPUT_ACCESS_UNIT),
    VALUE(CRISP266_DECODER_PICTURE), VALUE(CRISP266_DECODER_AGAIN), VALUE(CRISP266_DECODER_ERROR),
    MEMBER(Crisp266Picture, image), MEMBER(Crisp266Picture, bit_depth), MEMBER(Crisp266Picture, tag),
    MEMBER(Crisp266Picture, order_count), MEMBER(Crisp266Picture, keyframe), MEMBER(Crisp266Picture, damage),
    MEMBER(Crisp266Picture, hash_verified), MEMBER(Crisp266Picture, colour), MEMBER(Crisp266Picture, rate_numerator),
    MEMBER(Crisp266Picture, rate_denominator), MEMBER(Crisp266Picture, profile_idc), MEMBER(Crisp266Picture, level_idc),
    MEMBER(Crisp266Picture, high_tier), MEMBER(Crisp266Picture, reorder_depth),
};
/* clang-format on */

extern const Fact *const present_facts;
