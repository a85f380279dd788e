/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A B slice with POC 8 whose units the tests lay down by hand. List 0 holds POCs 4 and 0, list 1 POCs 12 and 4. */
#pragma once

#include "coding/motion/derive.h"
#include "syntax/headers/slice_header.h"

#define SCENE_WIDTH 256
#define SCENE_HEIGHT 256

typedef struct {
    C266Sps sps;
    C266Pps pps;
    C266PictureHeader ph;
    C266SliceHeader sh;
    C266Frame frame, references[3]; /* POCs 4, 0 and 12 */
    C266BlockMap map;
    C266Slice slice;
    C266MotionHistory history;
    C266ReferenceRows needs;
    C266Cu cus[32];
    int cu_count;
} Scene;

/* The references hold noise. Every tool is enabled but the temporal candidates. */
Scene *scene_new(C266ChromaFormat chroma, int bit_depth);
void scene_free(Scene *scene);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Scene, scene_free)

/* Forgets all units. */
void scene_clear(Scene *scene);
/* Enters an inter unit with this motion, after all that are there. */
C266Cu *scene_add(Scene *scene, C266Rect area, C266Motion motion);
/* Derives one unit from its syntax. */
void scene_derive(Scene *scene, C266Cu *cu);

static inline C266Motion forward(int ref_idx, int x, int y)
{
    return c266_uni_motion(0, ref_idx, (C266Mv){x, y});
}

static inline C266Motion both_ways(C266Mv first, C266Mv second)
{
    return (C266Motion){.mv = {first, second}};
}

#define assert_mv(mv, expected_x, expected_y)    \
    do {                                         \
        g_assert_cmpint((mv).x, ==, expected_x); \
        g_assert_cmpint((mv).y, ==, expected_y); \
    } while (0)
