/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One picture of one slice, with headers that a test sets by hand. */
#pragma once

#include "coding/blocks/ctu.h"

typedef struct {
    C266Sps sps;
    C266Pps pps;
    C266PictureHeader ph;
    C266SliceHeader sh;
    C266BlockMap map;
    C266Slice slice;
} Scene;

/* An intra slice with CTUs of 128 and all splits, to be adjusted before scene_finish(). */
Scene *scene_new(int width, int height, C266ChromaFormat chroma);
void scene_finish(Scene *scene);
void scene_free(Scene *scene);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Scene, scene_free)
