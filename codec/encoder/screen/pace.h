/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bounds a frame's work on what is soon replaced, so that frames come at an even pace. The work is counted, not timed,
 * so the bytes depend on neither the machine nor the threads. What haste leaves coarse is sharpened once it stops. */
#pragma once

#include "encoder/match/matches.h"
#include "encoder/trial/trial.h"

/* Before and after the search of a CTU that has a load. */
int c266_pace_choose_haste(const C266Trial *trial, const C266Matches *matches);
void c266_pace_count(C266Trial *trial, float load);
