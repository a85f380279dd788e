/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns any decoded picture into the pixels of a canvas. */
#pragma once

#include "base/common.h"
#include "crisp266/decoder.h"

/* The area counts samples of the cropped picture, and must lie in it. Each pixel takes the chroma sample that covers
 * it, so an area depends on nothing outside it. Primaries and transfer stay as they are. */
void c266_write_rgba(const Crisp266Picture *picture, C266Rect area, uint8_t *pixels, ptrdiff_t stride);
