/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder/stream/splitter.h"

#include "syntax/headers/nal.h"

#define START_CODE_END 1
#define ESCAPE 3

bool c266_buffer_append(C266Buffer *buffer, const uint8_t *bytes, size_t count, GError **error)
{
    size_t size = buffer->size + count;

    if (size > buffer->capacity) {
        uint8_t *grown = g_try_realloc(buffer->bytes, size + size / 4);

        if (!grown)
            return c266_fail(error, CRISP266_ERROR_MEMORY, "no memory for a NAL unit of %zu bytes", size);
        buffer->bytes = grown;
        buffer->capacity = size + size / 4;
    }
    if (count > 0)
        memcpy(buffer->bytes + buffer->size, bytes, count);
    buffer->size = size;
    return true;
}

void c266_splitter_clear(C266Splitter *splitter)
{
    g_free(splitter->unit.bytes);
    *splitter = (C266Splitter){0};
}

void c266_splitter_reset(C266Splitter *splitter)
{
    splitter->unit.size = 0;
    *splitter = (C266Splitter){.length_size = splitter->length_size, .unit = splitter->unit};
}

static void consume(C266Splitter *splitter, size_t count)
{
    splitter->input += count;
    splitter->input_size -= count;
}

static bool keep(C266Splitter *splitter, const uint8_t *bytes, size_t count, size_t limit, GError **error)
{
    if (!splitter->in_unit) {
        splitter->has_skipped_bytes = true;
        return true;
    }
    if (splitter->unit.size == 0)
        splitter->unit_tag = splitter->input_tag;
    if (splitter->unit.size + count > limit)
        c266_fail(error, CRISP266_ERROR_LIMIT, "an access unit is past the size limit");
    else if (c266_buffer_append(&splitter->unit, bytes, count, error))
        return true;
    splitter->in_unit = false;
    splitter->unit.size = 0;
    return false;
}

/* A byte other than zero has come, and it ends no start code. More than two zeros can only be damage. */
static bool keep_after_zeros(C266Splitter *splitter, uint8_t byte, size_t limit, GError **error)
{
    const uint8_t bytes[] = {0, 0, byte};
    size_t zeros = MIN(splitter->zeros, 2);

    splitter->zeros = 0;
    return keep(splitter, bytes + 2 - zeros, zeros + (zeros < 2 || byte != ESCAPE), limit, error);
}

/* Takes input up to its end or, if at_start_codes, up to and including the next one. */
static C266SplitterStatus unescape(C266Splitter *splitter, bool at_start_codes, size_t limit, GError **error)
{
    while (splitter->input_size > 0) {
        const uint8_t *bytes = splitter->input;
        size_t plain =
            splitter->zeros > 0 ? 0 : MIN(c266_find_zero_pair(bytes, splitter->input_size), splitter->input_size - 1);

        consume(splitter, MAX(plain, 1));
        if (plain > 0) {
            if (!keep(splitter, bytes, plain, limit, error))
                return C266_SPLITTER_ERROR;
        } else if (bytes[0] == 0) {
            splitter->zeros++;
        } else if (at_start_codes && bytes[0] == START_CODE_END && splitter->zeros >= 2) {
            splitter->zeros = 0;
            splitter->in_unit = splitter->has_found_start = true;
            if (splitter->unit.size > 0)
                return C266_SPLITTER_UNIT;
        } else if (!keep_after_zeros(splitter, bytes[0], limit, error)) {
            return C266_SPLITTER_ERROR;
        }
    }
    return C266_SPLITTER_EMPTY;
}

static C266SplitterStatus next_by_start_code(C266Splitter *splitter, size_t limit, GError **error)
{
    C266SplitterStatus status = unescape(splitter, true, limit, error);

    if (status != C266_SPLITTER_EMPTY || !splitter->input_ends_unit)
        return status;
    splitter->in_unit = false;
    splitter->zeros = 0;
    if (splitter->has_skipped_bytes && !splitter->has_found_start) {
        splitter->has_skipped_bytes = false;
        c266_fail(error, CRISP266_ERROR_DAMAGED, "not an H.266 byte stream: it has no start code");
        return C266_SPLITTER_ERROR;
    }
    return splitter->unit.size > 0 ? C266_SPLITTER_UNIT : C266_SPLITTER_EMPTY;
}

static C266SplitterStatus next_by_length(C266Splitter *splitter, size_t limit, GError **error)
{
    while (splitter->input_size > 0) {
        size_t length = 0;

        for (int i = 0; i < splitter->length_size && splitter->input_size > 0; i++, consume(splitter, 1))
            length = length << 8 | splitter->input[0];

        /* What there is of a truncated unit is decoded, and shows as damage there. */
        size_t rest = splitter->input_size - MIN(length, splitter->input_size);
        splitter->input_size -= rest;
        splitter->in_unit = true;
        splitter->zeros = 0;

        C266SplitterStatus status = unescape(splitter, false, limit, error);
        consume(splitter, splitter->input_size);
        splitter->input_size = rest;
        if (status == C266_SPLITTER_ERROR || splitter->unit.size > 0)
            return status == C266_SPLITTER_ERROR ? status : C266_SPLITTER_UNIT;
    }
    return C266_SPLITTER_EMPTY;
}

C266SplitterStatus c266_splitter_next(C266Splitter *splitter, size_t limit, GError **error)
{
    if (splitter->delivered)
        splitter->unit.size = 0;

    C266SplitterStatus status =
        splitter->length_size ? next_by_length(splitter, limit, error) : next_by_start_code(splitter, limit, error);
    splitter->delivered = status == C266_SPLITTER_UNIT;
    return status;
}
