/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A compositor moves a few rigid layers, so a few warps explain most of a frame. */
#pragma once

#include "encoder/match/matches.h"

/* Fits warps to the vectors of the CTUs whose flow is telling, the one that most agree with first. */
void c266_elect_warps(C266Matches *matches);
