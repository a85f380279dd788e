/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The samples of intra block copy. */
#pragma once

#include "coding/block_map.h"

/* Predicts a unit into its picture. A vector that points at samples which are not coded yet gives grey. */
void c266_predict_block_copy(const C266Cu *cu);
