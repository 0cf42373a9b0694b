/* Private: GMRES on the traces of the subdomains, whose limit is a fixed point of the sweep. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_DOMAIN_GMRES_C_)
#define PINT_METHODS_DOMAIN_GMRES_C_
#include "domain_sweep.h"

/* y = (I - S') x for the sweep S on the traces, by a difference around `base`. */
PINT_COLD_ int pint_interface_action_(void *user, const pint_real *x, pint_real *y)
{
    pint_domains_ *self = (pint_domains_ *)user;
    const size_t n = self->trace_reals;
    const pint_real length = pint_norm_(n, x);
    const pint_real step =
        length > PINT_REAL_MIN
            ? PINT_MATH(sqrt)(PINT_EPSILON) *
                  pint_max_(pint_norm_(n, self->base), pint_norm_(n, self->image)) / length
            : 1;
    pint_combine_(n, step, x, 1, self->base, self->traces);
    self->run->team.workers[0].counts.krylov_iterations +=
        self->run->network.ranks.rank == 0 ? 1U : 0U;
    pint_domains_sweep_(self);
    if (pint_run_agree_(self->run, NULL) != PINT_OK)
        return 1;
    pint_combine_(n, 1, self->image, -1, self->traces, y);
    pint_combine_(n, 1 / step, y, 1, x, y);
    return 0;
}

/* One cycle of GMRES on Newton's equation for traces = S(traces). If it falls short, the stop test
 * sees so in the next sweep. */
PINT_COLD_ pint_status pint_accelerate_traces_(pint_domains_ *self)
{
    const size_t n = self->trace_reals;
    const pint_real residual = pint_norm_(n, self->residual);
    pint_krylov krylov = self->krylov;
    if (residual <= PINT_REAL_MIN / PINT_EPSILON)
        return PINT_OK;
    pint_copy_(n, self->traces, self->image);
    krylov.apply = pint_interface_action_;
    krylov.user = self;
    krylov.noise = 4 * PINT_MATH(sqrt)(PINT_EPSILON);
    krylov.max_iterations = krylov.restart;
    krylov.tolerance =
        pint_min_(PINT_REAL(0.01), self->run->stop.target / (100 * self->amplification * residual));
    pint_gmres(&krylov, self->residual, self->correction, self->work, NULL);
    PINT_TRY_(self->run->fault->status);
    if (!pint_all_finite_(n, self->correction))
        pint_copy_(n, self->residual, self->correction);
    self->amplification =
        pint_max_(self->amplification, pint_norm_(n, self->correction) / residual);
    pint_combine_(n, 1, self->correction, 1, self->base, self->traces);
    return PINT_OK;
}

#endif
