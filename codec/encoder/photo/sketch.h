/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sketched units have modes and motion but no residual yet. They are weighed by their luma alone, from its spectrum,
 * at a fraction of the work of coding them. Intra prediction meanwhile reads the source in place of the picture. */
#pragma once

#include "encoder/trial/intra_modes.h"
#include "encoder/trial/tu_coder.h"

void c266_sketch_begin(C266Trial *trial, const C266Node *node);

/* For a unit from the signaller, which stays skipped only if it seems to need no residual. */
C266Weighing c266_sketch_inter(C266Trial *trial, const C266Node *node, C266Cu *cu, C266Samples luma);
/* Gives a blank unit its luma mode. It must be the last one whose luma modes were ranked. */
C266Weighing c266_sketch_intra(C266Trial *trial, const C266Node *node, C266Cu *cu, int mode);

/* Codes the committed sketches from first_unit on, which fill the node, and returns their cost without the splits. */
C266Cost c266_sketch_finish(C266Trial *trial, const C266Node *node, int first_unit);
