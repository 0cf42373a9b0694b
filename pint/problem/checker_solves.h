/* Private: the checker's tests of a solve. All slots are set up before any is used. Then, for
 * r = (a M - b A) y, the solve must give an x with a small residual. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_CHECKER_SOLVES_C_)
#define PINT_PROBLEM_CHECKER_SOLVES_C_
#include "checker_products.h"

/* One solve under test. Its y, x, M x and A x are those of the checker, and r is self->z. */
typedef struct pint_inversion_ {
    pint_checker_ *checker;
    pint_subject_ subject;
    pint_which_ which;
    int is_complex;
    int differences; /* give the products */
} pint_inversion_;

/* Shift 0 is so mild that neither a M nor b A hides the other. The others are those of steps. */
PINT_COLD_ void pint_choose_shifts_(const pint_inversion_ *self)
{
    const pint_checker_ *checker = self->checker;
    const pint_real h = pint_shift_of_step_(checker, checker->terms.context.dt);
    const pint_real norm = checker->norms[self->which];
    const pint_real mild =
        norm > 0 ? pint_min_(checker->norms[PINT_OF_MASS_] / 4 / norm, pint_shift_of_run_(checker))
                 : h / 16;
    const pint_real a[] = {1, 1, PINT_REAL(2.25)};
    const pint_real b[] = {mild, PINT_REAL(0.29) * h, PINT_REAL(1.9) * h};
    const pint_real turn[] = {PINT_REAL(0.6), PINT_REAL(-0.5), PINT_REAL(0.3)};
    const int of_mass = self->which == PINT_OF_MASS_;
    for (size_t s = 0; s < PINT_TRIAL_SLOTS_; s++) {
        pint_trial_slot_ *slot = &self->subject.slots[s];
        for (size_t l = 0; l < slot->lanes; l++) {
            const size_t of_lane = self->is_complex ? l % PINT_TRIAL_SHIFTS_ : 0;
            const size_t k = s < PINT_TRIAL_SHIFTS_ ? s : of_lane;
            const pint_real tangent = self->is_complex ? turn[k] : 0;
            slot->a[l] = pint_complex_(of_mass ? 0 : a[k], a[k] * tangent);
            slot->b[l] = pint_complex_(of_mass ? -1 : b[k], -b[k] * tangent / 2);
        }
        slot->shift.a = self->is_complex || slot->lanes == 0 ? 0 : slot->a[0].re;
        slot->shift.b = self->is_complex || slot->lanes == 0 ? 0 : slot->b[0].re;
    }
}

/* M x, A x and the doubt of the latter, in both parts. */
PINT_COLD_ pint_status pint_pencil_products_(const pint_inversion_ *self, const pint_real *x)
{
    pint_checker_ *checker = self->checker;
    pint_fill_(2 * checker->n, 0, checker->doubt);
    for (size_t at = 0; at < self->subject.rows; at += checker->n) {
        PINT_TRY_(pint_own_product_(checker, PINT_OF_MASS_, x + at, checker->mx + at));
        PINT_TRY_(self->differences
                      ? pint_true_product_(checker, x + at, checker->ax + at, checker->doubt + at)
                      : pint_own_product_(checker, self->which, x + at, checker->ax + at));
    }
    return PINT_OK;
}

/* y = a p - b q */
PINT_COLD_ void pint_pencil_sum_(const pint_inversion_ *self, pint_complex a, const pint_real *p,
                                 pint_complex b, const pint_real *q, pint_real *y)
{
    const size_t n = self->checker->n;
    pint_fill_(self->subject.rows, 0, y);
    pint_caxpy_(n, a, p, p + n, y, self->is_complex ? y + n : NULL);
    pint_caxpy_(n, pint_cscale_(-1, b), q, q + n, y, self->is_complex ? y + n : NULL);
}

/* Whether a mx - b A x, which is left in checker->ay, is r: to within the tolerance of an
 * iteration, the round-off of an elimination and the doubt of a difference. */
PINT_COLD_ int pint_inverts_(const pint_inversion_ *self, pint_complex a, const pint_real *mx,
                             pint_complex b)
{
    const pint_checker_ *checker = self->checker;
    const size_t n = checker->n;
    const size_t rows = self->subject.rows;
    const pint_real norm = pint_csize_(a) * checker->norms[PINT_OF_MASS_] +
                           pint_csize_(b) * checker->norms[self->which];
    const pint_real allowed = pint_leeway_() * pint_norm_(rows, checker->z) +
                              256 * PINT_EPSILON * norm * pint_norm_(rows, checker->x) +
                              PINT_REAL_MIN / PINT_EPSILON;
    pint_pencil_sum_(self, a, mx, b, checker->ax, checker->ay);
    for (size_t k = 0; k < rows; k++) {
        const pint_real doubt = pint_max_(checker->doubt[k % n], checker->doubt[n + k % n]);
        if (doubt < PINT_UNRESOLVED_ &&
            pint_abs_(checker->ay[k] - checker->z[k]) > allowed + pint_csize_(b) * doubt)
            return 0;
    }
    return 1;
}

/* Looks for the matrix that the solve did invert, among the usual mistakes. */
PINT_COLD_ const char *pint_diagnose_(const pint_inversion_ *self, size_t s, size_t trial)
{
    pint_checker_ *checker = self->checker;
    const pint_trial_slot_ *slots = self->subject.slots;
    const pint_complex a = slots[s].a[0];
    const pint_complex b = slots[s].b[0];
    const pint_complex one = pint_complex_(1, 0);
    const pint_real h = pint_shift_of_step_(checker, checker->terms.context.dt);
    if (pint_inverts_(self, a, checker->mx, pint_cscale_(-1, b)))
        return "; the sign of b is wrong";
    if (self->which == PINT_OF_MASS_)
        return "; it must give M^-1 x, or set `approximate`";
    if (pint_inverts_(self, a, checker->x, b))
        return "; it ignores the mass matrix";
    if (pint_inverts_(self, one, checker->mx, b))
        return "; it ignores the shift a";
    if (pint_inverts_(self, one, checker->mx, pint_complex_(h, 0)))
        return "; it ignores the shift and takes the step size";
    if (pint_inverts_(self, pint_conj_(a), checker->mx, pint_conj_(b)))
        return "; it conjugates the shift";
    for (size_t other = 0; other < PINT_TRIAL_SHIFTS_; other++)
        if (pint_inverts_(self, slots[other].a[0], checker->mx, slots[other].b[0]))
            return "; it uses the factors of another slot, so keep them in shift->storage";
    if (self->differences &&
        pint_difference_(checker, checker->x, checker->ax, checker->doubt) == PINT_OK &&
        !self->is_complex && pint_inverts_(self, a, checker->mx, b))
        return "; it leaves out problem.linear";
    if (self->which == PINT_OF_JACOBIAN_ && trial > 0)
        return "; it was right at an earlier state, so its factors may be stale";
    return self->is_complex ? "" : "; if it is only a preconditioner, set `approximate`";
}

/* Starts the message about the solve in a slot. */
PINT_COLD_ void pint_solve_found_(const pint_inversion_ *self, const char *what,
                                  const pint_trial_slot_ *slot)
{
    pint_fault_ *fault = &self->checker->worker.fault;
    PINT_FOUND_(self->checker, "%s %s ", self->subject.name, what);
    if (self->which == PINT_OF_MASS_) {
        pint_append_(fault, "M: ");
        return;
    }
    pint_append_(fault, "a M - b %s", self->which == PINT_OF_JACOBIAN_ ? "J" : "A");
    for (int k = 0; k < 2; k++) {
        const pint_complex z = k == 0 ? slot->a[0] : slot->b[0];
        pint_append_(fault, k == 0 ? " for a = %s" : ", b = %s", pint_show_(fault, z.re));
        if (z.im != 0)
            pint_append_(fault, " %s %si", z.im > 0 ? "+" : "-",
                         pint_show_(fault, pint_abs_(z.im)));
    }
    pint_append_(fault, ": ");
}

/* Whether x' y > 0, in a way that no scale overflows. */
PINT_COLD_ int pint_is_aligned_(size_t n, const pint_real *x, const pint_real *y)
{
    const pint_real x_norm = pint_max_(pint_norm_(n, x), PINT_REAL_MIN);
    const pint_real y_norm = pint_max_(pint_norm_(n, y), PINT_REAL_MIN);
    pint_real dot = 0;
    for (size_t i = 0; i < n; i++)
        dot += (x[i] / x_norm) * (y[i] / y_norm);
    return dot > 0;
}

/* A preconditioner helps if some positive multiple of its x lowers the residual or the error. */
PINT_COLD_ pint_status pint_vet_inverse_(const pint_inversion_ *self, size_t s, size_t trial)
{
    pint_checker_ *checker = self->checker;
    const pint_subject_ *subject = &self->subject;
    const pint_trial_slot_ *slot = &subject->slots[s];
    const int approximate = subject->op->approximate && !self->is_complex;
    pint_trial_vector_(checker, 10 * trial + s, self->differences, checker->y);
    pint_trial_vector_(checker, 10 * trial + s + 5, self->differences, checker->y + checker->n);
    PINT_TRY_(pint_pencil_products_(self, checker->y));
    pint_pencil_sum_(self, slot->a[0], checker->mx, slot->b[0], checker->ax, checker->z);
    PINT_TRY_(pint_probe_(checker, subject, slot, 1, checker->z));
    pint_copy_(subject->rows, checker->out, checker->x);
    PINT_TRY_(pint_pencil_products_(self, checker->x));
    if (pint_inverts_(self, slot->a[0], checker->mx, slot->b[0]) ||
        (approximate && (pint_is_aligned_(checker->n, checker->ay, checker->z) ||
                         pint_is_aligned_(checker->n, checker->x, checker->y))))
        return PINT_OK;
    pint_copy_(subject->rows, checker->ay, checker->kept);
    const char *advice = approximate ? "; check its signs" : pint_diagnose_(self, s, trial);
    PINT_TRY_(checker->worker.fault.status);
    pint_solve_found_(self, approximate ? "does not help to invert" : "does not invert", slot);
    pint_append_(&checker->worker.fault, "multiplied back, ");
    return pint_append_gap_(checker, subject, checker->kept, checker->z, advice);
}

/* Without products, two solves must agree on A. If x solves (a0 M - b0 A) x = y, then
 *
 *     (a M - b A) x = (a - a0 b / b0) M x + (b / b0) y. */
PINT_COLD_ pint_status pint_vet_resolvents_(const pint_inversion_ *self,
                                            const pint_subject_ *reference, size_t s)
{
    pint_checker_ *checker = self->checker;
    const size_t rows = self->subject.rows;
    const pint_trial_slot_ *slot = &self->subject.slots[s];
    const pint_trial_slot_ *known = &reference->slots[PINT_TRIAL_SHIFTS_ - 1];
    const pint_complex ratio = pint_cdiv_(slot->b[0], known->b[0]);
    pint_fill_(rows, 0, checker->x);
    pint_fill_(rows, 0, checker->y);
    pint_trial_vector_(checker, s, 0, checker->y);
    PINT_TRY_(pint_probe_(checker, reference, known, 1, checker->y));
    pint_copy_(reference->rows, checker->out, checker->x);
    for (size_t at = 0; at < rows; at += checker->n)
        PINT_TRY_(pint_own_product_(checker, PINT_OF_MASS_, checker->x + at, checker->mx + at));
    pint_pencil_sum_(self, pint_csub_(slot->a[0], pint_cmul_(known->a[0], ratio)), checker->mx,
                     pint_cscale_(-1, ratio), checker->y, checker->z);
    PINT_TRY_(pint_probe_(checker, &self->subject, slot, 1, checker->z));
    const pint_real size = checker->scale / pint_max_(checker->norms[PINT_OF_MASS_], PINT_REAL_MIN);
    if (!pint_differ_(rows, checker->out, checker->x, 4 * pint_leeway_(),
                      size + pint_norm_(rows, checker->x)))
        return PINT_OK;
    pint_solve_found_(self, "does not invert", slot);
    pint_append_(&checker->worker.fault, "going by a solve with another shift, ");
    return pint_append_gap_(checker, &self->subject, checker->out, checker->x,
                            "; give apply to learn more");
}

PINT_COLD_ pint_inversion_ pint_inversion_of_(pint_checker_ *checker, pint_which_ which,
                                              int is_complex)
{
    const pint_shifted_ *op = pint_operator_of_(checker, which);
    pint_inversion_ self;
    self.checker = checker;
    self.subject = pint_subject_of_(checker, op->name, is_complex ? ".complex_solve" : ".solve",
                                    is_complex ? PINT_AS_COMPLEX_SOLVE_ : PINT_AS_SOLVE_);
    self.subject.rows *= is_complex ? 2U : 1U;
    self.subject.op = op->op;
    self.subject.slots = checker->slots[which][is_complex];
    self.which = which;
    self.is_complex = is_complex;
    self.differences = which == PINT_OF_JACOBIAN_ && !pint_applies_(op->op);
    return self;
}

/* With a real solve at hand, that is what a complex one has to agree with. */
PINT_COLD_ pint_status pint_vet_slots_(const pint_inversion_ *self, size_t trial)
{
    pint_checker_ *checker = self->checker;
    const pint_operator *op = self->subject.op;
    const int exact = op->solve != NULL && !op->approximate;
    const pint_inversion_ reference = pint_inversion_of_(checker, self->which, !exact);
    const size_t shifts = self->which == PINT_OF_MASS_ ? 1 : PINT_TRIAL_SHIFTS_;
    const int has_mass = pint_has_products_(checker, PINT_OF_MASS_);
    PINT_TRY_(pint_begin_trial_(checker, self->which, trial));
    for (size_t s = 0; s < shifts; s++)
        PINT_TRY_(pint_probe_setup_(checker, &self->subject, &self->subject.slots[s]));
    for (size_t s = 0; s < shifts && has_mass; s++) {
        if (pint_has_products_(checker, self->which))
            PINT_TRY_(pint_vet_inverse_(self, s, trial));
        else if (self->which == PINT_OF_LINEAR_ && (exact || self->is_complex))
            PINT_TRY_(pint_vet_resolvents_(self, &reference.subject, s));
    }
    return PINT_OK;
}

/* A preconditioner only ever gets one lane, and may vary from call to call. */
PINT_COLD_ pint_status pint_vet_solve_(pint_checker_ *checker, pint_which_ which, int is_complex)
{
    const pint_inversion_ self = pint_inversion_of_(checker, which, is_complex);
    if (self.subject.slots[0].lanes == 0)
        return PINT_OK;
    pint_choose_shifts_(&self);
    for (size_t trial = 0; trial < PINT_TRIALS_; trial++)
        PINT_TRY_(pint_vet_slots_(&self, trial));
    return is_complex || !self.subject.op->approximate ? pint_vet_calls_(checker, &self.subject)
                                                       : PINT_OK;
}

#endif
