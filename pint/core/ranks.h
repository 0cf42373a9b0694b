/* Several processes, through a table of two callbacks. One process is the table with one rank.
 *
 * Every rank makes the same call with the same problem and options. All return the same status and
 * the same final state. */
#ifndef PINT_CORE_RANKS_H_
#define PINT_CORE_RANKS_H_
#include "config.h"
PINT_BEGIN_

/* Both callbacks may block until the other side arrives, and return 0 on success. Messages between
 * two ranks must keep their order. Only the thread that called the method uses them. */
typedef struct pint_ranks {
    size_t rank;
    size_t count; /* 0 means 1 */
    int (*send)(void *user, size_t to, const void *data, size_t bytes);
    int (*receive)(void *user, size_t from, void *data, size_t bytes);
    void *user;
} pint_ranks;

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_RANKS_C_)
#define PINT_CORE_RANKS_C_
#include "fault.h"
#include "spread.h"

/* A rank whose work fails goes on sending and receiving until the next pint_agree_, so that nobody
 * waits for it in vain. Only a failure of the table itself silences it. */
typedef struct pint_network_ {
    pint_ranks ranks;
    int broken;        /* the code of the callback that failed */
    pint_parts_ parts; /* the processes that share this rank's times */
} pint_network_;

PINT_COLD_ pint_parts_ *pint_parts_of_(pint_network_ *network)
{
    return network->parts.spread.reduce != NULL ? &network->parts : NULL;
}

PINT_COLD_ pint_status pint_network_open_(pint_network_ *network, const pint_ranks *ranks,
                                          const pint_spread *spread, pint_fault_ *fault)
{
    const size_t count = pint_more_(ranks->count, 1);
    PINT_ZERO_(*network);
    network->ranks.count = 1;
    if (spread != NULL)
        network->parts.spread = *spread;
    PINT_REQUIRE_(fault, ranks->rank < count, "ranks.rank is %zu, but ranks.count is %zu",
                  ranks->rank, count);
    if (count > 1 && (ranks->send == NULL || ranks->receive == NULL))
        return PINT_FAIL_(fault, PINT_MISSING_CALLBACK,
                          "several ranks need ranks.send and ranks.receive");
    network->ranks = *ranks;
    network->ranks.count = count;
    return PINT_OK;
}

PINT_COLD_ void pint_send_(pint_network_ *network, size_t to, const void *data, size_t bytes)
{
    if (network->broken == 0)
        network->broken = network->ranks.send(network->ranks.user, to, data, bytes);
}

PINT_COLD_ void pint_receive_(pint_network_ *network, size_t from, void *data, size_t bytes)
{
    if (network->broken == 0)
        network->broken = network->ranks.receive(network->ranks.user, from, data, bytes);
}

/* Makes a failure of the table the fault. Returns the fault's status. */
PINT_COLD_ pint_status pint_check_network_(const pint_network_ *network, pint_fault_ *fault)
{
    if (network->broken != 0) {
        PINT_FAIL_(fault, PINT_CALLBACK_FAILED,
                   "ranks.send or ranks.receive returned %d on rank %zu", network->broken,
                   network->ranks.rank);
        fault->code = network->broken;
    }
    if (network->parts.broken != 0) {
        PINT_FAIL_(fault, PINT_CALLBACK_FAILED, "spread.reduce returned %d", network->parts.broken);
        fault->code = network->parts.broken;
    }
    return fault->status;
}

/* The two ends of a pipeline in rank order. Each does nothing where there is no neighbour. */
PINT_COLD_ void pint_receive_from_previous_(pint_network_ *network, void *data, size_t bytes)
{
    if (network->ranks.rank > 0)
        pint_receive_(network, network->ranks.rank - 1, data, bytes);
}

PINT_COLD_ void pint_send_to_next_(pint_network_ *network, const void *data, size_t bytes)
{
    if (network->ranks.rank + 1 < network->ranks.count)
        pint_send_(network, network->ranks.rank + 1, data, bytes);
}

/* Gives every rank the root's data, down a binomial tree. */
PINT_COLD_ void pint_broadcast_(pint_network_ *network, size_t root, void *data, size_t bytes)
{
    const size_t count = network->ranks.count;
    const size_t place = (network->ranks.rank + count - root) % count;
    for (size_t reach = 1; reach < count; reach *= 2) {
        if (place < reach && place + reach < count)
            pint_send_(network, (place + reach + root) % count, data, bytes);
        else if (place >= reach && place < 2 * reach)
            pint_receive_(network, (place - reach + root) % count, data, bytes);
    }
}

/* Ends a pipeline that began with pint_receive_from_previous_: every rank gets the last one's data.
 */
PINT_COLD_ void pint_pass_and_share_(pint_network_ *network, void *data, size_t bytes)
{
    pint_send_to_next_(network, data, bytes);
    pint_broadcast_(network, network->ranks.count - 1, data, bytes);
}

/* Folds the data of later ranks into `earlier`. */
typedef void (*pint_merge_fn_)(void *earlier, const void *later);

/* Merges the data of all ranks in rank order and gives each the result. `spare` has its size. */
PINT_COLD_ void pint_reduce_(pint_network_ *network, void *data, void *spare, size_t bytes,
                             pint_merge_fn_ merge)
{
    const size_t rank = network->ranks.rank;
    for (size_t reach = 1; reach < network->ranks.count; reach *= 2) {
        if (rank % (2 * reach) != 0) {
            pint_send_(network, rank - reach, data, bytes);
            break;
        }
        if (rank + reach < network->ranks.count) {
            pint_receive_(network, rank + reach, spare, bytes);
            if (network->broken == 0)
                merge(data, spare);
        }
    }
    pint_broadcast_(network, 0, data, bytes);
}

/* What the ranks pool when they meet. */
typedef struct pint_tally_ {
    pint_real increment, size; /* the largest */
    size_t least;              /* the smallest */
    size_t failed_rank;        /* the first, or PINT_NONE */
} pint_tally_;

PINT_COLD_ void pint_merge_tallies_(void *earlier, const void *later)
{
    pint_tally_ *sum = (pint_tally_ *)earlier;
    const pint_tally_ *other = (const pint_tally_ *)later;
    sum->increment = pint_max_(sum->increment, other->increment);
    sum->size = pint_max_(sum->size, other->size);
    sum->least = pint_fewer_(sum->least, other->least);
    sum->failed_rank = pint_fewer_(sum->failed_rank, other->failed_rank);
}

PINT_COLD_ void pint_pool_parts_(pint_parts_ *parts, pint_tally_ *tally)
{
    pint_real values[] = {tally->increment, tally->size,
                          -(pint_real)pint_fewer_(tally->least, PINT_REDUCIBLE_)};
    pint_reduce_parts_(parts, PINT_MAXIMUM, 3, values);
    tally->increment = values[0];
    tally->size = values[1];
    tally->least = parts->broken == 0 ? (size_t)-values[2] : 0;
}

/* Pools the tally, if any, and gives every rank the fault of the first that has one. */
PINT_COLD_ pint_status pint_agree_(pint_network_ *network, pint_tally_ *tally, pint_fault_ *fault)
{
    pint_tally_ spare[2];
    PINT_ZERO_(spare);
    if (tally == NULL)
        tally = &spare[1];
    tally->failed_rank = fault->status != PINT_OK ? network->ranks.rank : PINT_NONE;
    pint_reduce_(network, tally, spare, sizeof *tally, pint_merge_tallies_);
    if (network->broken == 0 && tally->failed_rank != PINT_NONE)
        pint_broadcast_(network, tally->failed_rank, fault, sizeof *fault);
    if (pint_parts_of_(network) != NULL) {
        pint_check_network_(network, fault);
        pint_common_fault_(&network->parts, fault);
        if (tally != &spare[1])
            pint_pool_parts_(&network->parts, tally);
    }
    return pint_check_network_(network, fault);
}

/* Adds a value to a digest, by which ranks compare their plans. */
PINT_COLD_ size_t pint_digest_size_t_(size_t digest, size_t value)
{
    return (digest ^ value) * 16777619U + 1;
}

/* By its exponent and leading bits, since a real may have padding. */
PINT_COLD_ size_t pint_digest_pint_real_(size_t digest, pint_real x)
{
    int exponent = 0;
    const pint_real fraction = pint_is_finite_(x) ? PINT_MATH(frexp)(x, &exponent) : 0;
    return pint_digest_size_t_(pint_digest_size_t_(digest, (size_t)exponent),
                               (size_t)((fraction + 1) * 1073741824));
}

#endif
