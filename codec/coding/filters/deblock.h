/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The deblocking filter. It reads the CTUs and their units, and renews the stamp of each CTU that it may change. */
#pragma once

#include "base/cpu.h"
#include "coding/block_map.h"

/* Scratch memory and kernels, for one thread at a time and pictures of any format. */
typedef struct C266Deblocker C266Deblocker;

C266Deblocker *c266_deblocker_new(C266Cpu cpu);
void c266_deblocker_free(C266Deblocker *deblocker);

/* Has the deblocker call watcher before each change to a CTU's samples. */
typedef void (*C266DeblockWatcher)(void *data, int column, int row);
void c266_deblocker_watch(C266Deblocker *deblocker, C266DeblockWatcher watcher, void *data);

/* Deblocks reconstructed CTU rows whose upper and lower borders are closed to loop filters, such as a slice of whole
 * rows. Nothing outside these rows is read or written, so other threads may be at work there. */
void c266_deblock_rows(C266Deblocker *deblocker, const C266BlockMap *map, int first_row, int row_count);

/* The steps of the above. A CTU's vertical edges include its left border. Its horizontal edges include its upper
 * border if with_top, and come after the vertical edges of the CTU to its right. */
void c266_deblock_vertical_edges(C266Deblocker *deblocker, const C266Ctu *ctu);
void c266_deblock_horizontal_edges(C266Deblocker *deblocker, const C266Ctu *ctu, bool with_top);
