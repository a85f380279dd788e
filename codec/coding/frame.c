/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/frame.h"

bool c266_frame_init(C266Frame *frame, const C266PictureFormat *format, bool with_motion, GError **error)
{
    *frame = (C266Frame){
        .scaling_window = {0, 0, format->width, format->height},
        .subpicture_count = 1,
        .motion_stride = c266_ceil_shift(format->width, 3),
    };
    if (!c266_picture_init(&frame->picture, format, error))
        return false;
    if (!with_motion)
        return true;

    frame->motion = g_try_new0(C266StoredMotion, (size_t)frame->motion_stride * c266_ceil_shift(format->height, 3));
    if (!frame->motion) {
        c266_frame_clear(frame);
        return c266_fail(error, CRISP266_ERROR_MEMORY, "no memory for a picture's motion");
    }
    return true;
}

void c266_frame_clear(C266Frame *frame)
{
    c266_picture_clear(&frame->picture);
    g_clear_pointer(&frame->motion, g_free);
}
