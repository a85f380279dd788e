/* The samples of intra block copy. */
#pragma once

#include "coding/block_map.h"

/* Predicts a unit into its picture. A vector that the standard forbids gives some other part of the CTU row. */
void c266_predict_block_copy(const C266Cu *cu);
