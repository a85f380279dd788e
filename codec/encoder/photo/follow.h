/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Codes one unit that the tracker has planned, with the motion near its layer's that should cost least. */
#pragma once

#include "encoder/photo/layer.h"

/* False, with nothing done, if no such motion is within reach. */
bool c266_follow_layer(C266Trial *trial, const C266Node *node, const C266Layer *layer);
