/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the caller sees of a decoded picture: its description, conversions and the tint by coding tool. */
#pragma once

#include "coding/block_map.h"
#include "decoder/stream/pictures.h"

/* Fills in the image, the colour, the rate and the profile. from_sei has what SEI messages said of the colour. */
void c266_describe_picture(C266DecodedPicture *picture, const C266Sps *sps, const C266Pps *pps,
                           const Crisp266Colour *from_sei);

C266DecodedPicture *c266_convert_picture(C266PicturePool *pool, const C266DecodedPicture *source, Crisp266Format format,
                                         GError **error);

void c266_keep_modes(C266DecodedPicture *picture, const C266BlockMap *map);
