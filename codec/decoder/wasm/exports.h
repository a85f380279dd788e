/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What crisp266-decoder.js calls. Each decoder has an instance of its own, and goes with it. */
#pragma once

#include "base/common.h"
#include "crisp266/decoder.h"

#ifdef __wasm__
#define C266_EXPORT(name) __attribute__((export_name(#name))) c266_wasm_##name
#else
#define C266_EXPORT(name) c266_wasm_##name
#endif

typedef struct C266WasmDecoder C266WasmDecoder;

/* What a call of receive found, valid until the next. Every field is a word, and the module reads them by position. */
typedef struct {
    int32_t status;      /* Crisp266DecoderStatus */
    int32_t error_code;  /* Crisp266Error */
    const char *message; /* the error, or the picture's damage, or NULL */
    Crisp266Picture *picture;
    int32_t format, width, height, bit_depth;
    int32_t primaries, transfer, matrix, full_range, aspect_width, aspect_height;
    const C266Rect *changes; /* since the picture before */
    int32_t change_count;
    const uint8_t *planes[3];
    int32_t strides[3];
} C266WasmResult;

C266WasmDecoder *C266_EXPORT(open)(int max_pixels, bool verify_hash);
void C266_EXPORT(close)(C266WasmDecoder *self);

/* Memory for input and for pixels. NULL if there is none. */
void *C266_EXPORT(allocate)(size_t size);
void C266_EXPORT(free)(void *memory);

/* Returns why the record is refused, or NULL. */
const char *C266_EXPORT(set_record)(C266WasmDecoder *self, const uint8_t *record, size_t size);
/* The data is lent as in crisp266_decoder_send(). */
void C266_EXPORT(send)(C266WasmDecoder *self, const uint8_t *data, size_t size, bool ends_access_unit, int64_t tag);
void C266_EXPORT(drain)(C266WasmDecoder *self);
const C266WasmResult *C266_EXPORT(receive)(C266WasmDecoder *self);

int64_t C266_EXPORT(tag)(const Crisp266Picture *picture);
/* The rows of pixels have no padding. */
void C266_EXPORT(write_rgba)(const Crisp266Picture *picture, int x, int y, int width, int height, uint8_t *pixels);
void C266_EXPORT(retain)(Crisp266Picture *picture);
void C266_EXPORT(release)(Crisp266Picture *picture);
