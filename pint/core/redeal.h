/* Private: gives each rank a run of the items that the ranks hold between them. */
#include "config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_REDEAL_C_)
#define PINT_CORE_REDEAL_C_
#include "ranks.h"

typedef struct pint_range_ {
    size_t begin, end;
} pint_range_;

/* `total` items. The ranks share `units` evenly, and one with the units a .. b - 1 has the items
 * a * times / over - before .. b * times / over + after - 1, as far as they exist. */
typedef struct pint_deal_ {
    size_t total, units;
    size_t times, over;
    size_t before, after;
} pint_deal_;

PINT_COLD_ pint_deal_ pint_deal_in_units_(size_t total, size_t unit)
{
    const pint_deal_ deal = {total, pint_ceil_div_(total, unit), unit, 1, 0, 0};
    return deal;
}

PINT_COLD_ pint_range_ pint_hand_(const pint_deal_ *deal, size_t ranks, size_t rank)
{
    const size_t a = pint_share_(deal->units, ranks, rank);
    const size_t b = pint_share_(deal->units, ranks, rank + 1);
    const size_t begin = a * deal->times / deal->over;
    pint_range_ range;
    range.begin = pint_fewer_(begin - pint_fewer_(begin, a < b ? deal->before : 0), deal->total);
    range.end =
        a < b ? pint_fewer_(b * deal->times / deal->over + deal->after, deal->total) : range.begin;
    return range;
}

PINT_COLD_ pint_range_ pint_own_hand_(const pint_network_ *network, const pint_deal_ *deal)
{
    return pint_hand_(deal, network->ranks.count, network->ranks.rank);
}

/* The most items in any hand. */
PINT_COLD_ size_t pint_largest_hand_(const pint_network_ *network, const pint_deal_ *deal)
{
    const size_t units = pint_ceil_div_(deal->units, network->ranks.count);
    return pint_fewer_(deal->total, pint_ceil_div_(pint_times_(units, deal->times), deal->over) +
                                        deal->before + deal->after);
}

/* Copies items of n reals from x, held as `from`, to y, held as `to`. Hands of `from` must not
 * overlap. All ranks take the pairs in one order, so none waits in vain. */
PINT_COLD_ void pint_redeal_(pint_network_ *network, size_t n, const pint_deal_ *from,
                             const pint_real *x, const pint_deal_ *to, pint_real *y)
{
    const size_t ranks = network->ranks.count;
    const size_t me = network->ranks.rank;
    for (size_t source = 0; source < ranks; source++) {
        const pint_range_ held = pint_hand_(from, ranks, source);
        for (size_t target = source == me ? 0 : me; target < (source == me ? ranks : me + 1);
             target++) {
            const pint_range_ wanted = pint_hand_(to, ranks, target);
            const size_t begin = pint_more_(held.begin, wanted.begin);
            const size_t end = pint_fewer_(held.end, wanted.end);
            const size_t bytes = (end - begin) * n * sizeof *y;
            if (begin >= end)
                continue;
            if (source == target)
                memmove(y + (begin - wanted.begin) * n, x + (begin - held.begin) * n, bytes);
            else if (source == me)
                pint_send_(network, target, x + (begin - held.begin) * n, bytes);
            else
                pint_receive_(network, source, y + (begin - wanted.begin) * n, bytes);
        }
    }
}

/* Each rank's u[0] becomes the last of the `own` states after u[0] on the rank before. Every second
 * rank sends first, or each would wait for all before it. */
PINT_COLD_ void pint_shift_ends_(pint_network_ *network, size_t n, size_t own, pint_real *u)
{
    const int sends_first = own > 0 && network->ranks.rank % 2 == 0;
    if (sends_first)
        pint_send_to_next_(network, u + own * n, n * sizeof *u);
    pint_receive_from_previous_(network, u, n * sizeof *u);
    if (!sends_first)
        pint_send_to_next_(network, u + own * n, n * sizeof *u);
}

#endif
