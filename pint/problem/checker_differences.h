/* Private: f'(u) x by central differences, with a bound on the error of each entry. The step falls
 * until that bound grows again, so no scale, stiffness or kink has to be known. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_CHECKER_DIFFERENCES_C_)
#define PINT_PROBLEM_CHECKER_DIFFERENCES_C_
#include "checker_probe.h"

/* Relative to each entry of the state, which then stays inside self->base. */
#define PINT_LONGEST_DIFFERENCE_ PINT_REAL(0.0078125)

/* The bound of an entry that the differences do not resolve. */
#define PINT_UNRESOLVED_ PINT_REAL_MAX

/* self->out = f(u) */
PINT_COLD_ pint_status pint_probe_rhs_(pint_checker_ *self, const pint_real *u)
{
    const pint_subject_ rhs = pint_subject_of_(self, "rhs", "", PINT_AS_RHS_);
    return pint_probe_(self, &rhs, NULL, 1, u);
}

/* self->out = f(u + h x) */
PINT_COLD_ pint_status pint_probe_beside_(pint_checker_ *self, pint_real h, const pint_real *x)
{
    pint_combine_(self->n, h, x, 1, self->state, self->moved);
    return pint_probe_rhs_(self, self->moved);
}

/* Samples f along x. The weight of an entry estimates |f'| |u|. Its grain is how far a very short
 * step strays from the slope of a long one, which shows any cancellation inside f. */
PINT_COLD_ pint_status pint_sample_rhs_(pint_checker_ *self, const pint_real *x)
{
    const pint_real h = PINT_LONGEST_DIFFERENCE_;
    const pint_real short_h = PINT_MATH(sqrt)(PINT_EPSILON);
    PINT_TRY_(pint_probe_beside_(self, h, x));
    pint_copy_(self->n, self->out, self->last);
    PINT_TRY_(pint_probe_beside_(self, -h, x));
    pint_combine_(self->n, 1, self->last, -1, self->out, self->last);
    PINT_TRY_(pint_probe_beside_(self, short_h, x));
    for (size_t i = 0; i < self->n; i++) {
        const pint_real slope = self->last[i] / (2 * h);
        const pint_real stray = self->out[i] - self->f[i] - short_h * slope;
        self->weight[i] = pint_max_(self->weight[i], pint_abs_(slope));
        self->grain[i] = pint_max_(self->grain[i], pint_abs_(stray));
    }
    return PINT_OK;
}

/* Prepares for differences around self->state. */
PINT_COLD_ pint_status pint_begin_differences_(pint_checker_ *self)
{
    PINT_TRY_(pint_probe_rhs_(self, self->state));
    pint_copy_(self->n, self->out, self->f);
    pint_fill_(self->n, 0, self->weight);
    pint_fill_(self->n, 0, self->grain);
    for (size_t seed = 100; seed < 106; seed++) {
        for (size_t i = 0; i < self->n; i++)
            self->ahead[i] = self->state[i] * pint_noise_(seed, i);
        PINT_TRY_(pint_sample_rhs_(self, self->ahead));
    }
    for (size_t i = 0; i < self->n; i++)
        self->grain[i] += PINT_EPSILON * (pint_abs_(self->f[i]) + self->weight[i]);
    return PINT_OK;
}

/* Takes in the differences with the relative step h, the `level`-th. The bound is the gap between
 * the one-sided differences, the last two changes of the central one, and round-off. Returns how
 * many entries may still improve. */
PINT_COLD_ size_t pint_refine_differences_(pint_checker_ *self, size_t level, pint_real h,
                                           pint_real *y, pint_real *doubt)
{
    size_t open = 0;
    for (size_t i = 0; i < self->n; i++) {
        const pint_real forward = (self->ahead[i] - self->f[i]) / h;
        const pint_real backward = (self->f[i] - self->out[i]) / h;
        const pint_real central = (forward + backward) / 2;
        const pint_real change = level > 0 ? pint_abs_(central - self->last[i]) : 0;
        const pint_real bound =
            pint_abs_(forward - backward) + change + self->change[i] + self->grain[i] / h;
        self->last[i] = central;
        self->change[i] = change;
        if (level == 2 || (level > 2 && self->settled[i] == 0 && bound < doubt[i])) {
            y[i] = central;
            doubt[i] = bound;
        } else if (level > 2 && self->settled[i] == 0) {
            /* Had the bound been small by luck, this one would show it. */
            doubt[i] = pint_max_(doubt[i], bound / 4);
            self->settled[i] = 1;
        }
        open += self->settled[i] == 0 ? 1U : 0U;
    }
    return open;
}

/* y = f'(u) x to within `doubt`, at the state of pint_begin_differences_. */
PINT_COLD_ pint_status pint_difference_(pint_checker_ *self, const pint_real *x, pint_real *y,
                                        pint_real *doubt)
{
    const size_t n = self->n;
    pint_real reach = 0; /* max |x / u| */
    pint_real h = PINT_LONGEST_DIFFERENCE_;
    for (size_t i = 0; i < n; i++)
        reach = pint_max_(reach, pint_abs_(x[i] / self->state[i]));
    const int moves = pint_is_finite_(reach) && reach > PINT_REAL_MIN;
    pint_fill_(n, 0, y);
    pint_fill_(n, moves || reach == 0 ? 0 : PINT_UNRESOLVED_, doubt);
    pint_fill_(n, 0, self->change);
    pint_fill_(n, 0, self->settled);
    for (size_t level = 0, open = n; moves && open > 0 && level < 16; level++) {
        PINT_TRY_(pint_probe_beside_(self, h / reach, x));
        pint_copy_(n, self->out, self->ahead);
        PINT_TRY_(pint_probe_beside_(self, -h / reach, x));
        open = pint_refine_differences_(self, level, h, y, doubt);
        h *= PINT_REAL(0.37);
    }
    for (size_t i = 0; moves && i < n; i++) {
        const pint_real weight = self->weight[i];
        y[i] *= reach;
        doubt[i] = weight > 0 && doubt[i] > weight / 8
                       ? PINT_UNRESOLVED_
                       : reach * (4 * doubt[i] + pint_leeway_() * weight);
    }
    return PINT_OK;
}

#endif
