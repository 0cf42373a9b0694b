/* Private: solves all-at-once equations inside another iteration, by U += P^-1 (residual), with the
 * averaged Jacobian in P if they are nonlinear. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_QUASI_NEWTON_C_)
#define PINT_STEPPERS_QUASI_NEWTON_C_
#include "averaged_jacobian.h"

#define PINT_QUASI_NEWTON_LIMIT_ 100

/* Runs until an increment is below `goal` or round-off, and adds the iterations to a count. For
 * linear equations P is exact, and only its round-off remains. `d` is a sheet to work in. */
PINT_PRIVATE_ pint_status pint_quasi_newton_(pint_averager_ *averager, pint_real *d, pint_real goal,
                                             size_t *iterations)
{
    pint_at_once_ *at_once = averager->at_once;
    const pint_sheets_ *sheets = pint_sheets_of_(at_once);
    const int nonlinear = at_once->diagonal.problem.rhs != NULL;
    pint_real best = PINT_REAL_MAX;
    for (size_t k = 0; k < PINT_QUASI_NEWTON_LIMIT_; k++) {
        pint_tally_ tally;
        if (nonlinear)
            PINT_TRY_(pint_average_jacobian_(averager, at_once->wrap));
        PINT_TRY_(pint_correct_all_(at_once, d, &tally));
        ++*iterations;
        sheets->team->workers[0].counts.newton_iterations +=
            nonlinear && sheets->network->ranks.rank == 0 ? 1U : 0U;
        const pint_real noise = 8 * PINT_EPSILON * tally.size;
        const pint_real left =
            nonlinear ? tally.increment : tally.increment * PINT_EPSILON / pint_abs_(at_once->wrap);
        if (left <= pint_max_(goal, noise) ||
            (tally.increment > best / 2 && tally.increment <= 100 * noise))
            return PINT_OK;
        if (k > 0 && tally.increment > 100 * best)
            break;
        best = pint_min_(best, tally.increment);
    }
    return PINT_FAIL_(pint_sheets_fault_(sheets), PINT_STALLED,
                      "the quasi-Newton iteration of the diagonalised coarse solve stalled at t = "
                      "%s: the averaged "
                      "Jacobian is too far from the true ones; check the jacobian, take a shorter "
                      "window, or use parareal or paradiag",
                      pint_show_(pint_sheets_fault_(sheets), at_once->t[0]));
}

#endif
