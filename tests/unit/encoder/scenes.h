/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Synthetic content for the encoder's tests. A scene gives the 8-bit value of a component at a time and place. */
#pragma once

#include "raw_image.h"

typedef struct {
    int time, x, y, component;
} Spot;

typedef int (*Scene)(Spot spot);

int scene_page(Spot spot);       /* still text, from a small alphabet in a few colours */
int scene_other_page(Spot spot); /* other text in the same alphabet */
int scene_scroll(Spot spot);
int scene_caret(Spot spot); /* the page, with a blinking bar in its first 64x64 block */
int scene_photo(Spot spot); /* still, with details of all sizes */
int scene_pan(Spot spot);   /* the photo, moving by fractions of a sample */
int scene_film(Spot spot);  /* the pan with fresh grain in each frame */
int scene_noise(Spot spot);
int scene_fade(Spot spot);          /* the photo, darker in each of eight frames */
int scene_dissolve(Spot spot);      /* from the photo to another in eight steps, from the second frame on */
int scene_stripes(Spot spot);       /* waves whose direction changes from place to place */
int scene_zoom(Spot spot);          /* drawn shapes that grow by 3% a frame */
int scene_turn(Spot spot);          /* the same shapes, turning and shearing */
int scene_scaled_scroll(Spot spot); /* text at 2/3 of its size, which comes back to its phase every third frame */
int scene_desktop(Spot spot);       /* scrolling text beside a film and a still photo */

uint32_t scene_hash(int a, int b, int c);
/* Value noise from -128 to 127; x and y count quarter samples, and its details are 1 << log2_size samples wide. */
int scene_texture(int x, int y, int log2_size, int seed);

void scene_paint(const Crisp266Image *image, Scene scene, int time);
