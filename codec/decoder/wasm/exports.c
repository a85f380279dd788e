/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder/wasm/exports.h"

#include "decoder/wasm/changes.h"
#include "decoder/wasm/rgba.h"

struct C266WasmDecoder {
    Crisp266Decoder *decoder;
    Crisp266Picture *previous;
    GArray *changes;
    GError *error;
    C266WasmResult result;
};

C266WasmDecoder *c266_wasm_open(int max_pixels, bool verify_hash)
{
    C266WasmDecoder *self = g_new0(C266WasmDecoder, 1);

    self->decoder = crisp266_decoder_new(
        &(Crisp266DecoderSettings){.threads = 1, .live = true, .max_pixels = max_pixels, .verify_hash = verify_hash});
    self->changes = g_array_new(false, false, sizeof(C266Rect));
    return self;
}

void c266_wasm_close(C266WasmDecoder *self)
{
    crisp266_picture_unref(self->previous);
    crisp266_decoder_free(self->decoder);
    g_array_unref(self->changes);
    g_clear_error(&self->error);
    g_free(self);
}

void *c266_wasm_allocate(size_t size)
{
    return malloc(size);
}

void c266_wasm_free(void *memory)
{
    free(memory);
}

const char *c266_wasm_set_record(C266WasmDecoder *self, const uint8_t *record, size_t size)
{
    g_clear_error(&self->error);
    return crisp266_decoder_set_record(self->decoder, record, size, &self->error) ? NULL : self->error->message;
}

void c266_wasm_send(C266WasmDecoder *self, const uint8_t *data, size_t size, bool ends_access_unit, int64_t tag)
{
    crisp266_decoder_send(self->decoder, data, size,
                          ends_access_unit ? CRISP266_INPUT_ACCESS_UNIT : CRISP266_INPUT_BYTES, (uint64_t)tag);
}

void c266_wasm_drain(C266WasmDecoder *self)
{
    crisp266_decoder_drain(self->decoder);
}

static C266WasmResult describe(Crisp266Picture *picture, const GArray *changes)
{
    const Crisp266Image *image = &picture->image;

    return (C266WasmResult){
        .status = CRISP266_DECODER_PICTURE,
        .message = picture->damage,
        .picture = picture,
        .format = (int32_t)image->format,
        .width = image->width,
        .height = image->height,
        .bit_depth = picture->bit_depth,
        .primaries = picture->colour.primaries,
        .transfer = picture->colour.transfer,
        .matrix = picture->colour.matrix,
        .full_range = picture->colour.full_range,
        .aspect_width = picture->colour.aspect_width,
        .aspect_height = picture->colour.aspect_height,
        .changes = (const C266Rect *)changes->data,
        .change_count = (int32_t)changes->len,
        .planes = {image->planes[0], image->planes[1], image->planes[2]},
        .strides = {image->strides[0], image->strides[1], image->strides[2]},
    };
}

const C266WasmResult *c266_wasm_receive(C266WasmDecoder *self)
{
    Crisp266Picture *picture;

    g_clear_error(&self->error);
    self->result = (C266WasmResult){.status = crisp266_decoder_receive(self->decoder, &picture, &self->error)};
    if (self->error) {
        self->result.error_code = self->error->code;
        self->result.message = self->error->message;
    } else if (picture) {
        c266_list_changes(self->changes, picture, self->previous);
        crisp266_picture_unref(self->previous);
        self->previous = crisp266_picture_ref(picture);
        self->result = describe(picture, self->changes);
    }
    return &self->result;
}

int64_t c266_wasm_tag(const Crisp266Picture *picture)
{
    return (int64_t)picture->tag;
}

void c266_wasm_write_rgba(const Crisp266Picture *picture, int x, int y, int width, int height, uint8_t *pixels)
{
    c266_write_rgba(picture, (C266Rect){x, y, width, height}, pixels, (ptrdiff_t)width * 4);
}

void c266_wasm_retain(Crisp266Picture *picture)
{
    crisp266_picture_ref(picture);
}

void c266_wasm_release(Crisp266Picture *picture)
{
    crisp266_picture_unref(picture);
}
