/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Large memory that is read all over. Huge pages save it both page faults and misses in the TLB. */
#pragma once

#include "base/common.h"

/* Each is aligned to a cache line and released with free(). The first two return NULL without memory. */
void *c266_try_alloc_pages(size_t size);
/* Zeroed, and filled up to whole huge pages if it takes much of one. */
void *c266_try_alloc_table(size_t size);
void *c266_alloc_table(size_t size);
