/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266nal.h"

#include <string.h>

gsize gst_crisp266_find_start_code(const guint8 *data, gsize size, gsize from)
{
    for (gsize at = from + 2; at < size; at++) {
        const guint8 *one = memchr(data + at, 1, size - at);

        if (!one)
            break;
        at = (gsize)(one - data);
        if (one[-1] == 0 && one[-2] == 0)
            return at - 2;
    }
    return size;
}

gboolean gst_crisp266_next_nal(const guint8 *data, gsize size, gsize *offset, GstCrisp266Nal *nal)
{
    gsize code = gst_crisp266_find_start_code(data, size, *offset);

    while (code < size) {
        gsize start = code + GST_CRISP266_START_CODE_SIZE;
        gsize end = code = gst_crisp266_find_start_code(data, size, start);

        /* No unit ends in a zero byte, so these are padding or part of the next start code. */
        while (end > start && data[end - 1] == 0)
            end--;
        if (end - start >= GST_CRISP266_NAL_HEADER_SIZE) {
            *nal = (GstCrisp266Nal){data + start, end - start};
            *offset = code;
            return TRUE;
        }
    }
    return FALSE;
}

gsize gst_crisp266_measure_piece(const guint8 *data, gsize size, gboolean at_eos)
{
    gboolean has_slice = FALSE;

    for (gsize at = 0; (at = gst_crisp266_find_start_code(data, size, at)) < size; at += GST_CRISP266_START_CODE_SIZE) {
        gsize header = at + GST_CRISP266_START_CODE_SIZE;

        if (header + GST_CRISP266_NAL_HEADER_SIZE > size)
            return at_eos ? size : at;
        if (gst_crisp266_nal_is_slice(data + header)) {
            if (has_slice)
                return at;
            has_slice = TRUE;
        }
    }
    for (int zeros = 0; zeros < 2 && !at_eos && size > 0 && data[size - 1] == 0; zeros++)
        size--;
    return size;
}
