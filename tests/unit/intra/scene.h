/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture of one slice with 64x64 CTUs, into which a test places units by hand. */
#pragma once

#include "coding/residual/reconstruct.h"
#include "syntax/headers/slice_header.h"

#define SCENE_WIDTH 296
#define SCENE_HEIGHT 104

typedef struct {
    C266Sps sps;
    C266Pps pps;
    C266PictureHeader ph;
    C266SliceHeader sh;
    C266Frame frame;
    C266BlockMap map;
    C266Slice slice;
    C266Reconstructor *reconstructor;
    C266Frontier frontier;
    C266Cu cus[2048];
    int cu_count;
} Scene;

/* The samples start as noise. */
Scene *scene_new(C266ChromaFormat chroma, int bit_depth);
void scene_free(Scene *scene);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Scene, scene_free)

/* An intra unit that follows all those added before it. */
C266Cu *scene_add(Scene *scene, C266Rect area);
/* Gives a unit one transform unit, with nothing coded. */
void scene_attach(const Scene *scene, C266Cu *cu, C266Tu *tu);

int scene_sample(const Scene *scene, int component, int x, int y);
void scene_fill(Scene *scene, int component, C266Rect area, int value);
