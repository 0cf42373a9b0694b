/* Ranks and thread pools inside one process. */
#ifndef TESTS_LOCAL_RANKS_H
#define TESTS_LOCAL_RANKS_H
#include "check.h"

enum {
    MOST_RANKS = 8
};

/* Once anything has gone wrong, every send and receive returns its cause. */
typedef enum ranks_error {
    RANKS_OK,
    RANKS_DEADLOCK,      /* every rank that has not returned is blocked */
    RANKS_SIZE_MISMATCH, /* a send met a receive of another size */
    RANKS_BAD_PEER,      /* the rank itself, or one that does not exist */
    RANKS_CUT            /* on request */
} ranks_error;

typedef void (*rank_fn)(void *argument, pint_ranks ranks);

/* Runs `body` on a thread for each rank. A send waits for its receive, which is the least that a
 * table may offer. Message number `cut_at` fails, if that is not 0. */
ranks_error run_local_ranks(size_t count, rank_fn body, void *argument, long cut_at);

/* A new thread for each task. */
pint_pool thread_pool(void);

/* The tasks one after the other, in a random order. For the main thread only. */
pint_pool shuffled_pool(void);

#endif
