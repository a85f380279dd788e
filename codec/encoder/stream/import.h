/* Brings the caller's image into a source picture, at a cost that follows what has changed. */
#pragma once

#include "dsp/input/input.h"
#include "encoder/stream/config.h"

/* What a CTU's source looks like. It is renewed only when the CTU changes. */
typedef struct {
    float activity; /* the mean step between neighbouring samples */
    bool photographic, graphic;
} C266CtuLook;

typedef struct {
    const C266Config *config;
    const C266InputDsp *dsp;
    const Crisp266Image *image;  /* NULL repeats the previous source */
    const C266Picture *previous; /* NULL for the first frame */
    /* A changed CTU that equals the one in any of these gets its stamp. */
    const C266Picture *older[C266_ENCODER_MAX_REFS];
    int older_count;
    C266Picture *source;
    C266Stamp stamp;
    C266CtuLook *looks;
} C266Import;

/* Fails unless the image is of the configured format and size, and has all its planes. */
bool c266_check_image(const C266Config *config, const Crisp266Image *image, GError **error);

/* CTU rows may be imported in any order and on any threads. */
void c266_import_row(const C266Import *import, int row);
