/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/pages.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

#define CACHE_LINE 64
#define HUGE_PAGE ((size_t)2 << 20)

void *c266_try_alloc_pages(size_t size)
{
    void *memory;

    if (posix_memalign(&memory, size >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE, size) != 0)
        return NULL;
#ifdef MADV_HUGEPAGE
    if (size >= HUGE_PAGE)
        madvise(memory, size, MADV_HUGEPAGE);
#endif
    return memory;
}

void *c266_try_alloc_table(size_t size)
{
    void *memory = c266_try_alloc_pages(size < HUGE_PAGE / 4 ? size : (size + HUGE_PAGE - 1) & ~(HUGE_PAGE - 1));

    return memory ? memset(memory, 0, size) : NULL;
}

void *c266_alloc_table(size_t size)
{
    void *memory = c266_try_alloc_table(size);

    if (!memory)
        g_error("out of memory");
    return memory;
}
