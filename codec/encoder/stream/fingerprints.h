/* Tells which CTUs of an input have changed without converting it, and without reading the frame before. */
#pragma once

#include "encoder/stream/unpack.h"

typedef struct {
    uint32_t *key;
    C266Fingerprint *prints; /* of each CTU in the last image */
    Crisp266Format format;   /* of that image */
    bool valid;              /* the prints of the image before can be compared with this one's */
} C266Fingerprints;

/* Before the rows of each image. All zero is a valid state to start from. */
void c266_fingerprints_begin(C266Fingerprints *fingerprints, const C266Config *config);
void c266_fingerprints_clear(C266Fingerprints *fingerprints);

/* Takes the prints of up to C266_INPUT_MAX_SPANS CTUs in a row. Returns a bit for each that is as it was. */
uint32_t c266_fingerprints_renew(C266Fingerprints *fingerprints, const C266Unpacker *unpacker, C266Rect stretch);
