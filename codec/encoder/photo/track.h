/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The quick search for content that has moved and been drawn anew. It predicts a CTU by a few motions only, and plans
 * all its units from those layers, by estimates. No unit is coded twice. */
#pragma once

#include "encoder/photo/inter.h"

/* Codes and commits a node that no motion predicts. */
typedef struct {
    void (*code)(void *owner, const C266Node *node);
    void *owner;
} C266FreshCoder;

/* The node lies within the picture, has sides of 8 or more and allows every mode. Returns the luma samples that it has
 * left to the other coder. */
int c266_track(C266Trial *trial, const C266Node *node, const C266InterQuery *query, C266FreshCoder fresh);
