/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reference-counted pictures, and the pool that they return to from any thread. */
#pragma once

#include "coding/frame.h"
#include "crisp266/decoder.h"
#include "dsp/output/output.h"

typedef struct C266PicturePool C266PicturePool;

typedef struct C266DecodedPicture {
    Crisp266Picture public;
    C266Frame frame;
    C266Rect output_area;
    C266OutputDsp dsp;

    int64_t number; /* in decoding order */
    /* The number of the latest picture with a fault of its own that this one depends on, or 0. */
    int64_t damage_origin;
    char damage[160];
    bool finished; /* decoded, and its damage is known */

    uint8_t *modes; /* the tint of each 4x4 block */
    bool has_modes;

    atomic_int references;
    C266PicturePool *pool;
    struct C266DecodedPicture *next_free;
} C266DecodedPicture;

C266PicturePool *c266_picture_pool_new(C266Cpu cpu);
/* The pool goes once its last picture is released. */
void c266_picture_pool_close(C266PicturePool *pool);

/* A recycled picture keeps its samples, their stamps and the format of its image; all else starts afresh. */
C266DecodedPicture *c266_picture_pool_take(C266PicturePool *pool, const C266PictureFormat *format, bool with_motion,
                                           GError **error);

static inline C266DecodedPicture *c266_decoded_ref(C266DecodedPicture *picture)
{
    return (C266DecodedPicture *)crisp266_picture_ref(&picture->public);
}

static inline void c266_decoded_unref(C266DecodedPicture *picture)
{
    crisp266_picture_unref((Crisp266Picture *)picture);
}

/* For areas that have nothing to be concealed from. */
void c266_fill_ctu_grey(C266Frame *frame, int column, int row);
