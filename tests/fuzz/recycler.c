/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* AddressSanitizer maps fresh pages for each large block, and a decoder's few work buffers would then take a third of
 * the time of a small input. Here they are kept for the next one, and are poisoned while they wait. */
#include <pthread.h>
#include <sanitizer/asan_interface.h>
#include <stdbool.h>

enum {
    LARGE_BYTES = 128 << 10,
    KEPT_BLOCKS = 16
};

typedef struct {
    void *memory;
    size_t size;
    bool in_use;
} Block;

void *real_aligned_alloc(size_t alignment, size_t size) __asm__("__real_aligned_alloc");
void *wrap_aligned_alloc(size_t alignment, size_t size) __asm__("__wrap_aligned_alloc");
void real_free(void *memory) __asm__("__real_free");
void wrap_free(void *memory) __asm__("__wrap_free");

/* NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables) */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Block blocks[KEPT_BLOCKS];
/* NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables) */

/* NULL once all are in use, so a leak still shows. */
static void *take_block(size_t alignment, size_t size)
{
    for (Block *block = blocks; block < blocks + KEPT_BLOCKS; block++) {
        if (!block->memory)
            *block = (Block){real_aligned_alloc(alignment, size), size, false};
        if (block->size == size && !block->in_use) {
            block->in_use = true;
            ASAN_UNPOISON_MEMORY_REGION(block->memory, size);
            return block->memory;
        }
    }
    return NULL;
}

static bool keep_block(const void *memory)
{
    for (Block *block = blocks; block < blocks + KEPT_BLOCKS; block++) {
        if (block->memory == memory && block->in_use) {
            block->in_use = false;
            ASAN_POISON_MEMORY_REGION(memory, block->size);
            return true;
        }
    }
    return false;
}

void *wrap_aligned_alloc(size_t alignment, size_t size)
{
    pthread_mutex_lock(&lock);
    void *memory = size >= LARGE_BYTES ? take_block(alignment, size) : NULL;
    pthread_mutex_unlock(&lock);
    return memory ? memory : real_aligned_alloc(alignment, size);
}

void wrap_free(void *memory)
{
    pthread_mutex_lock(&lock);
    bool kept = keep_block(memory);
    pthread_mutex_unlock(&lock);
    if (!kept)
        real_free(memory);
}
