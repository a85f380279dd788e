/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Affine units: their merge candidates, and the cheapest syntax for a warp. They use list 0 alone. */
#pragma once

#include "encoder/trial/signaller.h"
#include "encoder/warp.h"

/* Whether a unit beside the node is affine. Otherwise its affine merge candidates are of little use. */
bool c266_has_affine_neighbour(const C266Signaller *signaller);

/* Each makes cu a unit without a residual, which c266_affine_apply() must yet complete. They are false if there is no
 * such candidate, or if the node cannot move so. */
bool c266_merge_affine(const C266Signaller *signaller, int index, C266Cu *cu);
/* The warp is rounded to steps of 1 << amvr_shift. bits is a guess at what the motion takes. */
bool c266_signal_warp(const C266Signaller *signaller, int ref_idx, const C266Warp *warp, int amvr_shift, C266Cu *cu,
                      C266Bits *bits);

/* The same without any syntax, for a prediction alone. */
bool c266_make_warped_unit(const C266Trial *trial, const C266Node *node, int ref_idx, const C266Warp *warp, C266Cu *cu);

/* The motion of an inter unit in list 0. */
C266Warp c266_warp_of(const C266Cu *cu);
