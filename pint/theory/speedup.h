/* A model of the speed-up over serial stepping. All costs are in units of the serial run. */
#ifndef PINT_THEORY_SPEEDUP_H_
#define PINT_THEORY_SPEEDUP_H_
#include "../core/config.h"
PINT_BEGIN_

typedef struct pint_costs {
    size_t iterations;
    size_t pieces;        /* slices, modes or subdomains that can run at once; 0 for any number */
    pint_real parallel;   /* of all pieces in one iteration, on one worker with full lanes */
    size_t lanes;         /* that a worker needs for that; default 1 */
    pint_real sequential; /* of one iteration: the coarse sweep, and messages */
    pint_real setup;      /* once: the guess */
} pint_costs;

/* 1 / (setup + iterations (sequential + parallel / the workers that the pieces fill)). A piece with
 * a worker to itself costs at most what it costs serially, if lanes were the only gain. */
#define pint_speedup PINT_LINK_(speedup)
PINT_API_ pint_real pint_speedup(pint_costs costs, size_t workers);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_THEORY_SPEEDUP_C_)
#define PINT_THEORY_SPEEDUP_C_
#include "../core/scalar.h"

PINT_API_ pint_real pint_speedup(pint_costs costs, size_t workers)
{
    const size_t lanes = pint_more_(costs.lanes, 1);
    pint_real sweep = costs.parallel / (pint_real)pint_more_(workers, 1);
    if (costs.pieces > 0) {
        const size_t each = pint_ceil_div_(costs.pieces, pint_more_(workers, 1));
        const pint_real packed =
            costs.parallel * (pint_real)lanes * (pint_real)pint_ceil_div_(each, lanes);
        sweep = pint_min_(packed, pint_max_(costs.parallel, 1) * (pint_real)each) /
                (pint_real)costs.pieces;
    }
    return 1 / pint_max_(costs.setup + (pint_real)costs.iterations * (costs.sequential + sweep),
                         PINT_REAL_MIN);
}

#endif
