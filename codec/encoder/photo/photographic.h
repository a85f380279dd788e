/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The search for video and photos. */
#pragma once

#include "encoder/photo/inter.h"

/* Partitions, codes and commits a node of any shape, also one that crosses the picture's edge, and returns its cost,
 * in which the split flags count only at the highest effort. The hints are motions worth trying, such as a scroll. The
 * plan's fade is tried anyway. A node that allows only inter units must have a reference within reach. */
C266Cost c266_search_photographic(C266Trial *trial, const C266Node *node, C266InterQuery query);
