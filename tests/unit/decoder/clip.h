/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A small stream from our own encoder, and a player that notes what the decoder makes of it. */
#pragma once

#include "crisp266/decoder.h"
#include "crisp266/encoder.h"

#define CLIP_FRAMES 20
#define CLIP_KEY_INTERVAL 12
#define CLIP_WIDTH 150
#define CLIP_HEIGHT 190
#define CLIP_SLICES 3

typedef struct {
    GBytes *bytes; /* with its start code */
    int frame;
} Unit;

typedef struct {
    GArray *units;
    GBytes *pictures[CLIP_FRAMES]; /* the encoder's reconstruction */
} Clip;

/* GBR in three slices, with a keyframe every CLIP_KEY_INTERVAL frames. */
Crisp266StreamSettings clip_settings(void);
Clip *clip_new(const Crisp266StreamSettings *settings);
void clip_free(Clip *clip);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Clip, clip_free)

#define clip_unit(clip, index) (&g_array_index((clip)->units, Unit, index))
/* The index of a frame's first unit, or the number of units for CLIP_FRAMES. */
int clip_first_unit(const Clip *clip, int frame);
int unit_type(const Unit *unit);

/* The samples of a planar 8-bit image without subsampling, plane after plane. */
GBytes *image_bytes(const Crisp266Image *image);

typedef struct {
    Crisp266Decoder *decoder;
    Crisp266Picture *pictures[CLIP_FRAMES]; /* by tag */
    int picture_count, damaged_count, error_count;
    bool asked_for_keyframe;
} Player;

Player *player_new(Crisp266DecoderSettings settings);
void player_free(Player *player);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Player, player_free)

void player_send(Player *player, const uint8_t *bytes, size_t size, Crisp266InputEnd end, int frame);
/* Sends the units from first up to end, each as a piece of its own. */
void player_send_units(Player *player, const Clip *clip, int first, int end, Crisp266InputEnd input_end);
void player_drain(Player *player);

/* The frames from first up to end came out, unflagged, and equal to the reconstruction. */
void player_assert_exact(const Player *player, const Clip *clip, int first, int end);
