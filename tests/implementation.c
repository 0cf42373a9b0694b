/* The library, compiled once for all tests, over an allocator that counts and can be made to fail.
 */
#include <pthread.h>
#include <stdlib.h>

static void *logged_malloc(size_t bytes);
static void logged_free(void *block);

#define PINT_MALLOC(bytes) logged_malloc(bytes)
#define PINT_FREE(block) logged_free(block)
#define PINT_IMPLEMENTATION
#include "check.h"

/* No test needs more, so a larger request is a size that should not have been believed. */
#define HEAP_LIMIT ((size_t)1 << 30U)

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static heap_log heap;

static void *logged_malloc(size_t bytes)
{
    pthread_mutex_lock(&lock);
    void *block = ++heap.allocations == heap.fail_at || bytes > HEAP_LIMIT ? NULL : malloc(bytes);
    heap.live += block != NULL;
    pthread_mutex_unlock(&lock);
    return block;
}

static void logged_free(void *block)
{
    pthread_mutex_lock(&lock);
    heap.live--;
    pthread_mutex_unlock(&lock);
    free(block);
}

heap_log heap_status(void)
{
    return heap;
}

void heap_reset(long fail_at)
{
    heap.allocations = 0;
    heap.fail_at = fail_at;
}
