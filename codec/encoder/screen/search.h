/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the coding units of a CTU. */
#pragma once

#include "encoder/match/matcher.h"

typedef struct C266Trial C266Trial;
/* Scratch memory for one thread. It keeps nothing from one CTU to the next. */
typedef struct C266Search C266Search;

C266Search *c266_search_new(const C266PictureFormat *format, C266Cpu cpu);
void c266_search_free(C266Search *search);

/* The trial must have begun the CTU. Afterwards it holds the units and splits, ready to be written, and the frame
 * holds their reconstruction, the CTU's stamp and its quality. */
C266CtuOutcome c266_search_ctu(C266Search *search, C266Trial *trial, const C266Matches *matches,
                               const C266CtuPlan *plan);
