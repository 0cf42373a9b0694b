/* Private: the checker's tests of an operator's product: linear, fixed, symmetric if it says so,
 * and for a Jacobian the derivative of A u + f. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_CHECKER_PRODUCTS_C_)
#define PINT_PROBLEM_CHECKER_PRODUCTS_C_
#include "checker_calls.h"
#include "checker_differences.h"

/* In the order of their tests: each needs those before it. */
typedef enum pint_which_ {
    PINT_OF_MASS_,
    PINT_OF_LINEAR_,
    PINT_OF_JACOBIAN_
} pint_which_;

PINT_COLD_ pint_shifted_ *pint_operator_of_(pint_checker_ *self, pint_which_ which)
{
    pint_shifted_ *const ops[] = {&self->terms.mass, &self->terms.linear, &self->terms.jacobian};
    return ops[which];
}

/* Whether its products are known: by itself, by its absence, or for a Jacobian by differences. */
PINT_COLD_ int pint_has_products_(pint_checker_ *self, pint_which_ which)
{
    const pint_operator *op = pint_operator_of_(self, which)->op;
    if (which == PINT_OF_JACOBIAN_ && !pint_applies_(op))
        op = &self->problem->linear;
    return pint_applies_(op) || !pint_is_given_(op);
}

/* What multiplies A in a step of length dt. */
PINT_COLD_ pint_real pint_shift_of_step_(const pint_checker_ *self, pint_real dt)
{
    return self->problem->order == 2 ? dt * dt : dt;
}

PINT_COLD_ pint_real pint_shift_of_run_(const pint_checker_ *self)
{
    return pint_shift_of_step_(self, self->problem->t_end - self->problem->t_start);
}

PINT_COLD_ pint_subject_ pint_apply_subject_(pint_checker_ *self, pint_which_ which)
{
    const pint_shifted_ *op = pint_operator_of_(self, which);
    pint_subject_ subject =
        pint_subject_of_(self, op->name, op->op->kind_ != NULL ? "" : ".apply", PINT_AS_APPLY_);
    subject.op = op->op;
    return subject;
}

/* y = the operator's own product with x. A missing M is the identity, and a missing A is zero. */
PINT_COLD_ pint_status pint_own_product_(pint_checker_ *self, pint_which_ which, const pint_real *x,
                                         pint_real *y)
{
    const pint_subject_ apply = pint_apply_subject_(self, which);
    if (apply.op->kind_ != NULL)
        return pint_add_product_(pint_operator_of_(self, which), 1, x, NULL, y);
    if (apply.op->apply == NULL) {
        pint_scale_(self->n, which == PINT_OF_MASS_ ? 1 : 0, x, y);
        return PINT_OK;
    }
    PINT_TRY_(pint_probe_(self, &apply, NULL, 1, x));
    pint_copy_(self->n, self->out, y);
    return PINT_OK;
}

/* y = A x + f'(u) x by differences, to within `doubt`. */
PINT_COLD_ pint_status pint_true_product_(pint_checker_ *self, const pint_real *x, pint_real *y,
                                          pint_real *doubt)
{
    PINT_TRY_(pint_difference_(self, x, y, doubt));
    PINT_TRY_(pint_own_product_(self, PINT_OF_LINEAR_, x, self->ahead));
    pint_combine_(self->n, 1, self->ahead, 1, y, y);
    return PINT_OK;
}

/* Moves to a trial's time and state, and a Jacobian with it. */
PINT_COLD_ pint_status pint_begin_trial_(pint_checker_ *self, pint_which_ which, size_t trial)
{
    pint_shifted_ *op = pint_operator_of_(self, which);
    pint_trial_time_(self, 0, trial, 1);
    for (size_t i = 0; i < self->n; i++)
        self->state[i] = pint_trial_state_(self, trial, i);
    if (which != PINT_OF_JACOBIAN_)
        return PINT_OK;
    PINT_TRY_(pint_begin_differences_(self));
    return op->op->fill_ != NULL ? op->kind->linearise(op, self->state) : PINT_OK;
}

/* A random vector of the problem's size, or for differences, of the state's size in each entry. */
PINT_COLD_ void pint_trial_vector_(const pint_checker_ *self, size_t seed, int entrywise,
                                   pint_real *x)
{
    for (size_t i = 0; i < self->n; i++)
        x[i] = (entrywise ? self->state[i] : self->scale) * pint_noise_(seed, i);
}

/* Sets the operator's norm to the most that it stretches a few vectors. */
PINT_COLD_ pint_status pint_estimate_norm_(pint_checker_ *self, pint_which_ which)
{
    const int differences = which == PINT_OF_JACOBIAN_ && !pint_applies_(&self->problem->jacobian);
    self->norms[which] = 0;
    for (size_t seed = 200; seed < 204; seed++) {
        pint_trial_vector_(self, seed, differences, self->x);
        PINT_TRY_(differences ? pint_true_product_(self, self->x, self->ax, self->doubt)
                              : pint_own_product_(self, which, self->x, self->ax));
        self->norms[which] = pint_max_(self->norms[which], pint_norm_(self->n, self->ax) /
                                                               pint_norm_(self->n, self->x));
    }
    return PINT_OK;
}

/* A (x / 2 - 2 y) = A x / 2 - 2 A y, and unless it is a Jacobian, at any time. */
PINT_COLD_ pint_status pint_vet_linearity_(pint_checker_ *self, pint_which_ which, size_t trial)
{
    const pint_subject_ apply = pint_apply_subject_(self, which);
    const size_t n = self->n;
    const int fixed = which != PINT_OF_JACOBIAN_;
    const pint_real tolerance = pint_leeway_() * (fixed ? PINT_REAL(0.0625) : 4);
    const pint_real size = self->norms[which] * self->scale;
    pint_trial_vector_(self, 2 * trial, 0, self->x);
    pint_trial_vector_(self, 2 * trial + 1, 0, self->y);
    pint_combine_(n, PINT_REAL(0.5), self->x, -2, self->y, self->z);
    PINT_TRY_(pint_own_product_(self, which, self->x, self->ax));
    PINT_TRY_(pint_own_product_(self, which, self->y, self->ay));
    PINT_TRY_(pint_own_product_(self, which, self->z, self->mx));
    pint_combine_(n, PINT_REAL(0.5), self->ax, -2, self->ay, self->ay);
    if (pint_differ_(n, self->mx, self->ay, tolerance, size)) {
        PINT_FOUND_(self, "%s is not linear: for a combination of two vectors, ", apply.name);
        return pint_append_gap_(self, &apply, self->mx, self->ay,
                                fixed ? "; boundary values belong in source, nonlinear terms in rhs"
                                      : "; the Jacobian is taken at call->state, not at x");
    }
    if (!fixed)
        return PINT_OK;
    pint_trial_time_(self, 0, trial + 1, 1);
    PINT_TRY_(pint_own_product_(self, which, self->x, self->ay));
    if (!pint_differ_(n, self->ay, self->ax, tolerance, size))
        return PINT_OK;
    PINT_FOUND_(self, "%s depends on the time: at another, ", apply.name);
    return pint_append_gap_(self, &apply, self->ay, self->ax, "; the operator must be fixed");
}

/* A defect that is linear in self->x, and in self->y if it reads that. */
typedef pint_status (*pint_defect_fn_)(pint_checker_ *self, pint_which_ which, pint_real *defect);

/* Halves v, which is self->x or self->y, down to one entry that has a defect. */
PINT_COLD_ pint_status pint_trace_defect_(pint_checker_ *self, pint_which_ which,
                                          pint_defect_fn_ measure, pint_real *v, size_t *index)
{
    pint_real whole = 0;
    pint_real part = 0;
    size_t end = self->n;
    PINT_TRY_(measure(self, which, &whole));
    pint_copy_(self->n, v, self->z);
    for (*index = 0; end - *index > 1;) {
        const size_t middle = *index + (end - *index) / 2;
        pint_fill_(end - middle, 0, v + middle);
        PINT_TRY_(measure(self, which, &part));
        if (pint_abs_(part) >= pint_abs_(whole - part)) {
            whole = part;
            end = middle;
        } else {
            whole -= part;
            pint_fill_(middle - *index, 0, v + *index);
            pint_copy_(end - middle, self->z + middle, v + middle);
            *index = middle;
        }
    }
    return PINT_OK;
}

/* (y' A x - x' A y) / scale */
PINT_COLD_ pint_status pint_asymmetry_(pint_checker_ *self, pint_which_ which, pint_real *defect)
{
    PINT_TRY_(pint_own_product_(self, which, self->x, self->ax));
    PINT_TRY_(pint_own_product_(self, which, self->y, self->ay));
    *defect = 0;
    for (size_t i = 0; i < self->n; i++)
        *defect += self->y[i] / self->scale * self->ax[i] - self->x[i] / self->scale * self->ay[i];
    return PINT_OK;
}

/* `claimant` is the operator whose flag promises it: that of A speaks for M too. */
PINT_COLD_ pint_status pint_vet_symmetry_(pint_checker_ *self, pint_which_ which,
                                          const char *claimant, size_t trial)
{
    pint_fault_ *fault = &self->worker.fault;
    const pint_real root = PINT_MATH(sqrt)((pint_real)self->n);
    const pint_real tolerance = root * (pint_leeway_() / 16 + 4 * root * PINT_EPSILON);
    pint_real defect = 0;
    size_t i = 0;
    size_t j = 0;
    pint_trial_vector_(self, 2 * trial, 0, self->x);
    pint_trial_vector_(self, 2 * trial + 1, 0, self->y);
    PINT_TRY_(pint_asymmetry_(self, which, &defect));
    if (pint_abs_(defect) <= tolerance * self->norms[which] * self->scale + PINT_REAL_MIN)
        return PINT_OK;
    PINT_TRY_(pint_trace_defect_(self, which, pint_asymmetry_, self->x, &j));
    PINT_TRY_(pint_trace_defect_(self, which, pint_asymmetry_, self->y, &i));
    PINT_TRY_(pint_asymmetry_(self, which, &defect));
    return PINT_FOUND_(self,
                       "%s.symmetric is set, but %s is not symmetric: entry (%zu, %zu) is %s and "
                       "entry (%zu, %zu) is %s",
                       claimant, pint_operator_of_(self, which)->name, i, j,
                       pint_show_(fault, self->ax[i] / self->x[j]), j, i,
                       pint_show_(fault, self->ay[j] / self->y[i]));
}

/* x' M x > 0, or x' (M - dt A) x > 0. */
PINT_COLD_ pint_status pint_vet_definiteness_(pint_checker_ *self, pint_which_ which)
{
    const pint_real b =
        which == PINT_OF_MASS_ ? 0 : pint_shift_of_step_(self, self->terms.context.dt);
    pint_real form = 0;
    pint_real square = 0;
    PINT_TRY_(pint_own_product_(self, PINT_OF_MASS_, self->x, self->mx));
    PINT_TRY_(pint_own_product_(self, which, self->x, self->ax));
    for (size_t i = 0; i < self->n; i++) {
        const pint_real x = self->x[i] / self->scale;
        form += x * ((self->mx[i] - b * self->ax[i]) / self->scale);
        square += x * x;
    }
    if (form > 0)
        return PINT_OK;
    return PINT_FOUND_(self,
                       "%s.symmetric is set, but %s is not positive definite: a Rayleigh quotient "
                       "is %s; check the sign",
                       pint_operator_of_(self, which)->name,
                       which == PINT_OF_MASS_ ? "M" : "M - dt A",
                       pint_show_(&self->worker.fault, form / square));
}

/* self->ax = J x as given, self->ay = J x by differences, and their gap in self->row. */
PINT_COLD_ pint_status pint_jacobian_gap_(pint_checker_ *self, pint_which_ which, pint_real *defect)
{
    PINT_TRY_(pint_own_product_(self, which, self->x, self->ax));
    PINT_TRY_(pint_true_product_(self, self->x, self->ay, self->doubt));
    *defect = self->ax[self->row] - self->ay[self->row];
    return PINT_OK;
}

/* The row in which those two disagree most, or PINT_NONE. Besides the doubt, it allows for the
 * round-off of A x and for what would not show in the whole run. */
PINT_COLD_ size_t pint_wrong_row_(const pint_checker_ *self)
{
    const pint_real rounding = 64 * PINT_EPSILON * self->norms[PINT_OF_LINEAR_] * self->scale;
    const pint_real slow = pint_leeway_() * self->norms[PINT_OF_MASS_] / pint_shift_of_run_(self);
    pint_real worst = PINT_REAL_MIN / PINT_EPSILON;
    size_t row = PINT_NONE;
    for (size_t i = 0; i < self->n; i++) {
        const pint_real excess = pint_abs_(self->ax[i] - self->ay[i]) - self->doubt[i];
        if (excess > worst && excess > rounding + slow * pint_abs_(self->state[i])) {
            worst = excess;
            row = i;
        }
    }
    return row;
}

PINT_COLD_ pint_status pint_vet_derivative_(pint_checker_ *self, size_t trial)
{
    const pint_subject_ apply = pint_apply_subject_(self, PINT_OF_JACOBIAN_);
    pint_fault_ *fault = &self->worker.fault;
    pint_real gap = 0;
    size_t j = 0;
    pint_trial_vector_(self, trial, 1, self->x);
    PINT_TRY_(pint_jacobian_gap_(self, PINT_OF_JACOBIAN_, &gap));
    const size_t i = pint_wrong_row_(self);
    if (i == PINT_NONE)
        return PINT_OK;
    PINT_TRY_(pint_own_product_(self, PINT_OF_LINEAR_, self->x, self->mx));
    pint_combine_(self->n, 1, self->mx, 1, self->ax, self->ax);
    const int without_a = pint_wrong_row_(self) == PINT_NONE;
    self->row = i;
    PINT_TRY_(pint_trace_defect_(self, PINT_OF_JACOBIAN_, pint_jacobian_gap_, self->x, &j));
    PINT_TRY_(pint_jacobian_gap_(self, PINT_OF_JACOBIAN_, &gap));
    return PINT_FOUND_(
        self,
        "%s is not the derivative of A u + f: at t = %s, entry (%zu, %zu) is %s, but "
        "differences give %s (off by %s)%s",
        apply.name, pint_show_(fault, self->t[0]), i, j,
        pint_show_(fault, self->ax[i] / self->x[j]), pint_show_(fault, self->ay[i] / self->x[j]),
        pint_show_(fault, pint_abs_(gap / self->x[j])),
        without_a ? "; it leaves out A, which is problem.linear" : "");
}

#endif
