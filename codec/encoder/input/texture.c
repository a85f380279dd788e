/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/input/texture.h"

/* In lines: a photograph has a soft step at one sample in so many, and noise is flat at fewer than that. */
#define RARE_SHARE 16
#define CALM_PERCENT 75
/* In blocks: a photograph has few samples equal to their neighbours, and few of the others far from them. */
#define PHOTO_MAX_CALM 0.25F
#define PHOTO_MAX_SHARP 0.4F
/* With one calm sample in so many, a block of this size is noise or fine texture, however sharp. */
#define NOISE_CALM_SHARE 32
#define MIN_NOISE_AREA 512
/* The fresh samples for each sharp one in a block that is soft, and in one that is mostly so. */
#define SOFT_SHARE 8
#define FILMY_SHARE 2

C266CtuLook c266_look_of(C266LineTexture texture, int samples, float share)
{
    int flat = samples - texture.soft - texture.hard;
    bool photographic =
        (texture.soft > texture.hard && texture.soft > samples / RARE_SHARE) || flat < samples / RARE_SHARE;

    return (C266CtuLook){
        .activity = (float)texture.activity * share / (float)samples,
        .photographic = photographic,
        .graphic = !photographic && texture.hard > 0,
        .calm = flat * 100 >= samples * CALM_PERCENT,
    };
}

bool c266_texture_is_photographic(C266Texture texture, int samples, bool restless)
{
    bool mostly_calm = 2 * texture.calm >= samples;

    if (restless)
        return !mostly_calm || SOFT_SHARE * texture.sharp <= texture.fresh;
    if ((samples >= MIN_NOISE_AREA && NOISE_CALM_SHARE * texture.calm < samples) ||
        (!mostly_calm && texture.sharp == 0))
        return true;
    /* Small blocks of dense text have no calm samples either, but as many sharp ones as fresh ones. */
    return (float)texture.calm < PHOTO_MAX_CALM * (float)samples &&
           (float)texture.sharp < PHOTO_MAX_SHARP * (float)(samples - texture.calm);
}

bool c266_texture_is_filmy(C266Texture texture)
{
    return FILMY_SHARE * texture.sharp < texture.fresh;
}
