/* Private: the workspace. A method's one carving routine runs twice: over an arena without memory,
 * which measures, and then over the real block. While measuring, every piece is null. */
#include "config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_WORKSPACE_C_)
#define PINT_CORE_WORKSPACE_C_
#include "fault.h"

#if !defined(PINT_NO_MALLOC) && !defined(PINT_MALLOC)
#include <stdlib.h>
#define PINT_MALLOC(bytes) malloc(bytes)
#define PINT_FREE(block) free(block)
#endif

/* A cache line: the widest vector, and the distance that keeps workers apart. */
#define PINT_ALIGNMENT_ ((size_t)64)

/* Something to undo on every exit. The link lives in the workspace itself. */
typedef struct pint_cleanup_ {
    void (*run)(void *object);
    void *object;
    struct pint_cleanup_ *next;
} pint_cleanup_;

typedef struct pint_arena_ {
    char *base; /* null while measuring */
    size_t used;
    size_t slots;     /* how many solve slots have been numbered */
    void *allocation; /* ours to free, if any */
    pint_cleanup_ *cleanups;
} pint_arena_;

/* Long arrays are swept side by side. Each ends a third of a page further on than it began, so that
 * they do not compete for the same sets of the cache. */
PINT_COLD_ void *pint_carve_(pint_arena_ *arena, size_t count, size_t size)
{
    char *piece = arena->base != NULL ? arena->base + arena->used : NULL;
    size_t lines = pint_ceil_div_(pint_times_(count, size), PINT_ALIGNMENT_);
    if (lines > 1000)
        lines += (64 + 21 - lines % 64) % 64;
    arena->used = pint_plus_(arena->used, pint_times_(lines, PINT_ALIGNMENT_));
    return piece;
}

PINT_COLD_ void *pint_carve_zeroed_(pint_arena_ *arena, size_t count, size_t size)
{
    void *piece = pint_carve_(arena, count, size);
    return piece != NULL ? memset(piece, 0, count * size) : NULL;
}

/* `count` zeroed objects of a type. */
#define PINT_CARVE_(arena, type, count) ((type *)pint_carve_zeroed_(arena, count, sizeof(type)))

/* rows x columns reals, not initialised. */
PINT_COLD_ pint_real *pint_carve_reals_(pint_arena_ *arena, size_t rows, size_t columns)
{
    return (pint_real *)pint_carve_(arena, pint_times_(rows, columns), sizeof(pint_real));
}

/* Fills in object `index`, zeroed at `object`, and carves what it owns. */
typedef void (*pint_carve_fn_)(void *context, void *object, size_t index, pint_arena_ *arena);

/* An array of objects that own workspace, each as much as the first. `spare` stands in for them
 * while measuring, so the cost of a size query does not depend on `count`. */
PINT_COLD_ void *pint_carve_each_(pint_arena_ *arena, size_t count, size_t size, void *spare,
                                  pint_carve_fn_ carve, void *context)
{
    char *objects = (char *)pint_carve_zeroed_(arena, count, size);
    if (objects != NULL) {
        for (size_t i = 0; i < count; i++)
            carve(context, objects + i * size, i, arena);
    } else if (count > 0) {
        const size_t before = arena->used;
        carve(context, memset(spare, 0, size), 0, arena);
        arena->used = pint_plus_(before, pint_times_(arena->used - before, count));
    }
    return objects;
}

PINT_COLD_ void pint_on_exit_(pint_arena_ *arena, void (*run)(void *object), void *object)
{
    pint_cleanup_ *cleanup = PINT_CARVE_(arena, pint_cleanup_, 1);
    if (cleanup == NULL)
        return;
    cleanup->run = run;
    cleanup->object = object;
    cleanup->next = arena->cleanups;
    arena->cleanups = cleanup;
}

/* The bytes that a measured arena needs, wherever its block starts. */
PINT_COLD_ pint_status pint_arena_size_(const pint_arena_ *arena, size_t *bytes, pint_fault_ *fault)
{
    PINT_REQUIRE_(fault, arena->used < SIZE_MAX / 2,
                  "the workspace would not fit the address space; check the sizes and counts");
    *bytes = arena->used + PINT_ALIGNMENT_ - 1;
    return PINT_OK;
}

PINT_COLD_ char *pint_aligned_(void *block)
{
    return (char *)block + (0U - (uintptr_t)block) % PINT_ALIGNMENT_;
}

/* Backs a measured arena with the caller's block, or else with the heap, and rewinds it. */
PINT_COLD_ pint_status pint_arena_open_(pint_arena_ *arena, void *block, size_t given,
                                        pint_fault_ *fault)
{
    size_t needed = 0;
    PINT_TRY_(pint_arena_size_(arena, &needed, fault));
    PINT_ZERO_(*arena);
#if !defined(PINT_NO_MALLOC)
    if (block == NULL) {
        block = arena->allocation = PINT_MALLOC(needed);
        given = needed;
        if (block == NULL)
            return PINT_FAIL_(fault, PINT_OUT_OF_MEMORY,
                              "could not allocate a workspace of %zu bytes", needed);
    }
#endif
    if (block == NULL || given < needed)
        return PINT_FAIL_(fault, PINT_WORKSPACE_TOO_SMALL,
                          "the workspace has %zu bytes and needs %zu", given, needed);
    arena->base = pint_aligned_(block);
    return PINT_OK;
}

PINT_COLD_ void pint_arena_close_(pint_arena_ *arena)
{
    for (const pint_cleanup_ *cleanup = arena->cleanups; cleanup != NULL; cleanup = cleanup->next)
        cleanup->run(cleanup->object);
#if !defined(PINT_NO_MALLOC)
    if (arena->allocation != NULL)
        PINT_FREE(arena->allocation);
#endif
    PINT_ZERO_(*arena);
}

#endif
