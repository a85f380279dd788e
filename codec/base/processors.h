/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How many CPUs this process can keep busy. */
#pragma once

/* Those that the calling thread may run on, or fewer where a cgroup's quota would stall more threads. */
int c266_usable_processors(void);

/* The tightest quota of the process's cgroups and those above them, in CPUs rounded up; INT_MAX if there is none.
 * The paths of /proc and of the mounts are taken to be under root. */
int c266_cgroup_processors(const char *root);
