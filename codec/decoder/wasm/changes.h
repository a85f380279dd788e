/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds where a picture differs from the one before, by their stamps alone. */
#pragma once

#include "crisp266/decoder.h"

/* Refills an array of C266Rect, in samples of the cropped picture. None is higher than a CTU. Previous may be NULL. */
void c266_list_changes(GArray *areas, const Crisp266Picture *picture, const Crisp266Picture *previous);
