/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The layouts of the caller's images, and their conversion to the planes that are coded. */
#pragma once

#include "dsp/input/input.h"
#include "encoder/config.h"

#define C266_MAX_UNPACKED_WIDTH (C266_INPUT_MAX_SPANS * C266_ENCODER_CTU)

typedef struct {
    const C266Config *config;
    const C266InputDsp *dsp;
    const Crisp266Image *image;
    C266Picture *source;
} C266Unpacker;

int c266_input_planes(const C266Config *config);
/* The bytes and the lines of an input plane that hold an area, which starts at even coordinates. */
C266Rect c266_input_area(const C266Config *config, int plane, C266Rect area);

static inline const uint8_t *c266_input_at(const Crisp266Image *image, int plane, int byte, int y)
{
    return image->planes[plane] + y * image->strides[plane] + byte;
}

/* Fails unless the image is of the configured format and size, and has all its planes. */
bool c266_check_image(const C266Config *config, const Crisp266Image *image, GError **error);

/* Writes an area of the image into the source, with the padding beside and below it if it reaches the image's edge. */
void c266_unpack(const C266Unpacker *unpacker, C266Rect area);
