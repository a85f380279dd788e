/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The H.266 decoder.
 *
 *     while (read a piece of the stream) {
 *         crisp266_decoder_send(decoder, bytes, size, CRISP266_INPUT_BYTES, tag);
 *         while ((status = crisp266_decoder_receive(decoder, &picture, &error)) != CRISP266_DECODER_AGAIN)
 *             use the picture and unref it, or report the error and free it;
 *     }
 *     crisp266_decoder_drain(decoder);
 *     receive until CRISP266_DECODER_AGAIN once more;
 *
 * One thread at a time may call a decoder. The functions on pictures are safe on any thread. */
#pragma once

#include "crisp266/common.h"

G_BEGIN_DECLS

/* An access unit past this size is refused, as soon as that many of its bytes have come. */
#define CRISP266_MAX_ACCESS_UNIT_BYTES (256 << 20)

typedef struct Crisp266Decoder Crisp266Decoder;

/* All zero gives the defaults. It grows only beyond its present size, never into the padding at its end. */
typedef struct {
    int threads; /* including the caller's; 0: one for each CPU that the process may use */
    /* In a stream that does not reorder, each picture comes out before any more input is needed. Otherwise several
     * are decoded at once, which is faster but holds back up to crisp266_decoder_delay() of them. */
    bool live;
    int64_t max_pixels;           /* lowers CRISP266_MAX_PIXELS; 0: no lower limit */
    size_t max_access_unit_bytes; /* lowers CRISP266_MAX_ACCESS_UNIT_BYTES; 0: no lower limit */
    bool verify_hash;             /* a picture that differs from its hash SEI message counts as corrupted */
} Crisp266DecoderSettings;

/* What is known about the end of a piece of input. Knowing more lets a picture out sooner. */
typedef enum {
    CRISP266_INPUT_BYTES,       /* it may be cut anywhere */
    CRISP266_INPUT_NAL_UNITS,   /* it ends with a whole NAL unit */
    CRISP266_INPUT_ACCESS_UNIT, /* it ends with a whole access unit */
} Crisp266InputEnd;

typedef enum {
    CRISP266_DECODER_PICTURE, /* the caller owns one reference to the picture */
    CRISP266_DECODER_AGAIN,   /* the input is used up: send more */
    /* The caller owns the error. The unit that caused it is dropped, and decoding may go on. The code is
     * CRISP266_ERROR_DAMAGED, _UNSUPPORTED, _LIMIT or _MEMORY; only after the first are more pictures likely. */
    CRISP266_DECODER_ERROR,
} Crisp266DecoderStatus;

/* Read-only and reference counted. It may outlive its decoder, and grows only at its end. */
typedef struct {
    /* Cropped, and planar unless it came from crisp266_decoder_convert(). Streams of 9 bits have a 10-bit format
     * here although their samples are not scaled: copying or converting them does that. */
    Crisp266Image image;
    int bit_depth;
    uint64_t tag; /* of the piece of input in which its first slice began */
    int32_t order_count;
    bool keyframe;
    const char *damage; /* why samples may be wrong, or NULL; it lives as long as the picture */
    bool hash_verified; /* it had a hash, which was checked and is right */

    Crisp266Colour colour;
    uint32_t rate_numerator, rate_denominator; /* pictures a second; 0 and 1 if unknown */
    int profile_idc, level_idc;
    bool high_tier;
    int reorder_depth; /* how many pictures the stream's own order may hold back */
} Crisp266Picture;

/* size is that of the caller's settings: members beyond it are zero, and those beyond the library's are ignored. */
CRISP266_API Crisp266Decoder *crisp266_decoder_new_sized(const Crisp266DecoderSettings *settings, size_t size);
/* The function reads the members up to verify_hash. The macro in front of it passes all that these headers have. */
CRISP266_API Crisp266Decoder *crisp266_decoder_new(const Crisp266DecoderSettings *settings);
/* NOLINTNEXTLINE(readability-identifier-naming) */
#define crisp266_decoder_new(...) crisp266_decoder_new_sized((__VA_ARGS__), sizeof(Crisp266DecoderSettings))
CRISP266_API void crisp266_decoder_free(Crisp266Decoder *decoder);

/* Takes a VvcDecoderConfigurationRecord, the codec data of vvc1 and vvi1 tracks. Input is from then on whole
 * NAL units with length prefixes. A NULL record returns to the byte stream format. */
CRISP266_API bool crisp266_decoder_set_record(Crisp266Decoder *decoder, const uint8_t *record, size_t size,
                                              GError **error);

/* Lends the decoder a piece of input, until receive returns CRISP266_DECODER_AGAIN or the decoder is flushed.
 * The piece before must be used up. The work is done in receive. */
CRISP266_API void crisp266_decoder_send(Crisp266Decoder *decoder, const uint8_t *data, size_t size,
                                        Crisp266InputEnd end, uint64_t tag);

/* Decodes until a picture is due, an error is found or the input is used up. Pictures come in output order. */
CRISP266_API Crisp266DecoderStatus crisp266_decoder_receive(Crisp266Decoder *decoder, Crisp266Picture **picture,
                                                            GError **error);

/* Marks the end of the input so far: receive then gives every picture that is held. References are kept, so the
 * stream may go on afterwards. */
CRISP266_API void crisp266_decoder_drain(Crisp266Decoder *decoder);

/* Drops input and pictures, as for a seek. Parameter sets are kept. */
CRISP266_API void crisp266_decoder_flush(Crisp266Decoder *decoder);

/* True from damage, or a start in mid-stream, until a keyframe or a completed refresh makes pictures exact again. */
CRISP266_API bool crisp266_decoder_needs_keyframe(const Crisp266Decoder *decoder);

/* False once no picture with this tag will come any more: it is out, was dropped, or the piece held none. */
CRISP266_API bool crisp266_decoder_holds_tag(const Crisp266Decoder *decoder, uint64_t tag);

/* How many pictures frame threads may hold back, beyond the reorder depth, in the stream as it is now. */
CRISP266_API int crisp266_decoder_delay(const Crisp266Decoder *decoder);

/* A sum since the decoder was made: "bytes" sent, "pictures" received, "damaged-pictures" among those, or "errors"
 * received. False, with a value of 0, for a name that this version lacks. */
CRISP266_API bool crisp266_decoder_get_stat(const Crisp266Decoder *decoder, const char *name, uint64_t *value);

/* For a player that is late: pictures that no other refers to are dropped without being decoded. */
CRISP266_API void crisp266_decoder_set_hurry(Crisp266Decoder *decoder, bool hurry);

/* Pictures decoded from now on remember each block's coding tool, for crisp266_picture_tint(). */
CRISP266_API void crisp266_decoder_set_keep_modes(Crisp266Decoder *decoder, bool keep);

/* A picture from this decoder in any format that crisp266_picture_copy() offers, with planes that follow each other in
 * memory and rows padded only to four bytes. It is the same picture if that is so already. Otherwise it comes from a
 * pool, and only the areas that changed since its last use are written. The caller owns one reference to it.
 * NULL, with an error, if the format is not offered or memory is lacking. */
CRISP266_API Crisp266Picture *crisp266_decoder_convert(Crisp266Decoder *decoder, const Crisp266Picture *picture,
                                                       Crisp266Format format, GError **error);

CRISP266_API Crisp266Picture *crisp266_picture_ref(Crisp266Picture *picture);
CRISP266_API void crisp266_picture_unref(Crisp266Picture *picture);

/* Writes a received picture into an image of the same size. Its format must be the picture's own or, for
 * CRISP266_FORMAT_GBR, one of the four 32-bit packed formats; otherwise this returns false. */
CRISP266_API bool crisp266_picture_copy(const Crisp266Picture *picture, const Crisp266Image *image);

/* Tints a copy of the picture by coding tool: palette red, block copy yellow, intra blue, inter green. Skipped
 * inter blocks, and pictures that did not keep their modes, stay as they are. */
CRISP266_API void crisp266_picture_tint(const Crisp266Picture *picture, const Crisp266Image *image);

G_END_DECLS
