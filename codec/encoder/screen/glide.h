/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds where content has come from that was drawn anew at a fraction of a sample, as in a scaled or zoomed screen.
 * No hash finds it, and in text a search by small steps gets stuck. */
#pragma once

#include "encoder/screen/survey.h"

/* True if the surveyed CTU is much like some place in the newest reference. It must lie wholly in the picture. */
bool c266_find_glide(const C266Survey *survey, const C266Node *root, C266Motion *motion);
