/* Private: (a M - b J) x = r by the best route that the problem opens, where J is A or the
 * Jacobian.
 *
 * A complex shift without a complex solve is preconditioned by P = |a| M - |b| J. Then
 *
 *     P^-1 (a M - b J) = (a - |a| b / |b|) P^-1 M + (b / |b|) I
 *
 * needs no product with J, and for a real spectrum its eigenvalues lie on the segment from a / |a|
 * to b / |b|, whatever the mesh. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_SOLVER_C_)
#define PINT_PROBLEM_SOLVER_C_
#include "../kernels/krylov.h"
#include "terms.h"

typedef enum pint_route_ {
    PINT_UNUSED_,
    PINT_DIRECTLY_,
    PINT_BY_REAL_SOLVE_,
    PINT_BY_PRODUCTS_
} pint_route_;

typedef struct pint_solver_ {
    pint_terms_ *terms;
    pint_shifted_ *op;
    pint_route_ routes[2];         /* real and complex */
    pint_shifted_ *preconditioner; /* null, or one with a real solve */
    pint_real *work, *b, *x, *product;

    /* The solve under way. */
    pint_complex shift_a, shift_b;
    int is_complex;
} pint_solver_;

PINT_PRIVATE_ int pint_has_solve_(const pint_shifted_ *op, int is_complex)
{
    return op->kind != NULL && op->kind->solves(op, is_complex);
}

PINT_PRIVATE_ void pint_choose_route_(pint_solver_ *self, int is_complex, size_t shifts)
{
    pint_shifted_ *op = self->op;
    pint_terms_ *terms = self->terms;
    const int exact = pint_has_solve_(op, 0) && !op->op->approximate;
    if (shifts == 0)
        return;
    if (is_complex ? pint_has_solve_(op, 1) : exact) {
        self->routes[is_complex] = PINT_DIRECTLY_;
        op->pools[is_complex].count += shifts;
        return;
    }
    self->routes[is_complex] = exact ? PINT_BY_REAL_SOLVE_ : PINT_BY_PRODUCTS_;
    if (pint_has_solve_(op, 0))
        self->preconditioner = op;
    else if (op->is_jacobian && pint_has_solve_(&terms->linear, 0))
        self->preconditioner = &terms->linear;
    if (self->preconditioner != NULL)
        self->preconditioner->pools[0].count += shifts;
    if (!exact && op->is_jacobian)
        pint_want_jacobian_products_(terms);
    else if (!exact)
        op->applies = 1;
}

/* For that many real and complex shifts at one time. */
PINT_COLD_ void pint_solver_bind_(pint_solver_ *self, pint_terms_ *terms, pint_shifted_ *op,
                                  size_t real_shifts, size_t complex_shifts)
{
    self->terms = terms;
    self->op = op;
    pint_choose_route_(self, 0, real_shifts);
    pint_choose_route_(self, 1, complex_shifts);
}

/* A Krylov route takes one lane only. */
PINT_PRIVATE_ int pint_solver_iterates_(const pint_solver_ *self)
{
    return self->routes[0] > PINT_DIRECTLY_ || self->routes[1] > PINT_DIRECTLY_;
}

/* x = P^-1 x, in both parts. The mass matrix keeps its own shift. */
PINT_PRIVATE_ pint_status pint_precondition_(pint_solver_ *self, pint_real *x)
{
    const pint_complex a = pint_complex_(pint_cabs_(self->shift_a), 0);
    const pint_complex b = pint_complex_(pint_cabs_(self->shift_b), 0);
    const pint_shifts_ shift = {self->is_complex ? &a : &self->shift_a,
                                self->is_complex ? &b : &self->shift_b, 1};
    PINT_TRY_(pint_shifted_solve_(self->preconditioner, shift, x, x, NULL));
    x += self->terms->length;
    return self->is_complex ? pint_shifted_solve_(self->preconditioner, shift, x, x, NULL)
                            : PINT_OK;
}

PINT_PRIVATE_ int pint_precondition_action_(void *user, const pint_real *x, pint_real *y)
{
    pint_solver_ *self = (pint_solver_ *)user;
    pint_copy_(self->terms->length * (self->is_complex ? 2U : 1U), x, y);
    return (int)pint_precondition_(self, y);
}

/* self->product = M x or J x, in both parts. Solving with the mass matrix itself, it is J. */
PINT_PRIVATE_ pint_status pint_solver_product_(pint_solver_ *self, int of_mass, const pint_real *x)
{
    pint_terms_ *terms = self->terms;
    const size_t n = terms->length;
    for (size_t at = 0; at < (self->is_complex ? 2 * n : n); at += n) {
        if (of_mass || self->op == &terms->mass)
            PINT_TRY_(pint_add_mass_(terms, 1, x + at, NULL, self->product + at));
        else if (self->op->is_jacobian)
            PINT_TRY_(pint_jacobian_product_(terms, x + at, self->product + at));
        else
            PINT_TRY_(pint_add_linear_(terms, 1, x + at, NULL, self->product + at));
    }
    return PINT_OK;
}

/* y += weight x */
PINT_PRIVATE_ void pint_solver_add_(const pint_solver_ *self, pint_complex weight,
                                    const pint_real *x, pint_real *y)
{
    const size_t n = self->terms->length;
    pint_caxpy_(n, weight, x, x + n, y, self->is_complex ? y + n : NULL);
}

PINT_PRIVATE_ pint_status pint_solver_apply_(pint_solver_ *self, const pint_real *x, pint_real *y)
{
    const pint_complex a = self->shift_a;
    const pint_complex b = self->shift_b;
    pint_fill_(self->terms->length * (self->is_complex ? 2U : 1U), 0, y);
    if (self->routes[self->is_complex] == PINT_BY_REAL_SOLVE_) {
        const pint_real b_size = pint_cabs_(b);
        const pint_complex phase = b_size > 0 ? pint_cscale_(1 / b_size, b) : pint_complex_(1, 0);
        PINT_TRY_(pint_solver_product_(self, 1, x));
        PINT_TRY_(pint_precondition_(self, self->product));
        pint_solver_add_(self, pint_csub_(a, pint_cscale_(pint_cabs_(a), phase)), self->product, y);
        pint_solver_add_(self, phase, x, y);
        return PINT_OK;
    }
    if (pint_csize_(a) > 0) {
        PINT_TRY_(pint_solver_product_(self, 1, x));
        pint_solver_add_(self, a, self->product, y);
    }
    PINT_TRY_(pint_solver_product_(self, 0, x));
    pint_solver_add_(self, pint_cscale_(-1, b), self->product, y);
    return PINT_OK;
}

PINT_PRIVATE_ int pint_solver_action_(void *user, const pint_real *x, pint_real *y)
{
    return (int)pint_solver_apply_((pint_solver_ *)user, x, y);
}

/* The relative error that a solve may leave beyond round-off. One with a Jacobian is a Newton
 * correction, which the next one corrects in turn. */
PINT_PRIVATE_ pint_real pint_solver_slack_(const pint_solver_ *self)
{
    if (!pint_solver_iterates_(self) || !self->op->is_jacobian)
        return 0;
    const pint_real root = PINT_MATH(sqrt)(PINT_EPSILON);
    return self->op->shared ? root : PINT_MATH(sqrt)(root);
}

/* The round-off of a solve, unlike that of a product, adds up along the unknowns. */
PINT_PRIVATE_ pint_krylov pint_solver_krylov_(pint_solver_ *self, int is_complex)
{
    pint_krylov krylov;
    PINT_ZERO_(krylov);
    krylov.size = self->terms->length;
    krylov.whole_ = pint_more_(krylov.size, self->terms->context.problem->spread.size);
    krylov.is_complex = is_complex;
    krylov.apply = pint_solver_action_;
    krylov.user = self;
    if (self->routes[is_complex] == PINT_BY_PRODUCTS_ && self->preconditioner != NULL) {
        krylov.precondition = pint_precondition_action_;
        krylov.flexible = 1;
    }
    krylov.tolerance = pint_max_(pint_solver_slack_(self), 4 * PINT_EPSILON);
    if (self->routes[is_complex] == PINT_BY_REAL_SOLVE_)
        krylov.noise = PINT_EPSILON * PINT_MATH(sqrt)((pint_real)krylov.whole_ + 16);
    else if (self->op->is_jacobian && self->terms->differences)
        krylov.noise = 4 * PINT_MATH(sqrt)(PINT_EPSILON);
    return krylov;
}

PINT_COLD_ void pint_solver_carve_(pint_solver_ *self, pint_arena_ *arena)
{
    const int is_complex = self->routes[1] > PINT_DIRECTLY_;
    if (!pint_solver_iterates_(self))
        return;
    const pint_krylov krylov = pint_solver_krylov_(self, is_complex);
    const size_t length = self->terms->length * (is_complex ? 2U : 1U);
    const int only_cg = !is_complex && self->op->op->symmetric;
    self->work = pint_carve_reals_(
        arena,
        only_cg ? pint_cg_work_size(&krylov)
                : pint_more_(pint_gmres_work_size(&krylov), pint_cg_work_size(&krylov)),
        1);
    self->b = pint_carve_reals_(arena, length, 1);
    self->x = pint_carve_reals_(arena, length, 1);
    self->product = pint_carve_reals_(arena, length, 1);
}

PINT_PRIVATE_ const char *pint_krylov_advice_(const pint_solver_ *self, int by_cg,
                                              pint_status status)
{
    if (status == PINT_NOT_FINITE)
        return "check the callbacks";
    if (status == PINT_SINGULAR && by_cg)
        return "it is not positive definite";
    if (self->op == &self->terms->mass)
        return "it may be singular, or need a solve of its own";
    if (self->op->is_jacobian && self->op->kind == NULL)
        return "give Newton's method a jacobian, or take smaller steps";
    if (self->op->op->kind_ != NULL)
        return "give it and the mass matrix as pint_banded, or take smaller steps";
    if (self->is_complex)
        return "give a complex_solve, or take smaller steps";
    return self->preconditioner == self->op ? "give a better solve, or take smaller steps"
                                            : "give a solve, or take smaller steps";
}

PINT_COLD_ pint_status pint_krylov_failed_(const pint_solver_ *self, int by_cg, pint_status status,
                                           const pint_krylov_report *report)
{
    pint_fault_ *fault = &self->terms->context.worker->fault;
    if (status == PINT_CALLBACK_FAILED)
        return fault->status;
    pint_shift_failed_(self->op, self->shift_a, self->shift_b, status,
                       by_cg ? "conjugate gradients failed on" : "GMRES failed on");
    pint_append_(fault, ": %s after %zu iterations; %s", pint_status_name(status),
                 report->iterations, pint_krylov_advice_(self, by_cg, status));
    return status;
}

/* With the real solve inside the product, the residual is the error, and it stalls at the accuracy
 * of that solve. Real shifts get no more, so that is success if half the digits are right. */
PINT_PRIVATE_ int pint_is_as_good_as_real_(const pint_solver_ *self, pint_status status,
                                           const pint_krylov_report *report)
{
    return status == PINT_STALLED && self->routes[self->is_complex] == PINT_BY_REAL_SOLVE_ &&
           report->residual <= PINT_MATH(sqrt)(PINT_EPSILON);
}

PINT_PRIVATE_ pint_status pint_solve_by_krylov_(pint_solver_ *self, const pint_real *r,
                                                pint_real *re, pint_real *im)
{
    const size_t n = self->terms->length;
    pint_krylov krylov = pint_solver_krylov_(self, im != NULL);
    const int by_cg = im == NULL && self->op->op->symmetric;
    pint_counts *counts = &self->terms->context.worker->counts;
    pint_krylov_report report;
    krylov.parts_ = self->terms->context.worker->parts;
    self->is_complex = im != NULL;
    pint_copy_(n, r, self->b);
    if (im != NULL)
        pint_copy_(n, im, self->b + n);
    if (self->op->is_jacobian && self->terms->differences) {
        PINT_TRY_(pint_widen_reach_(self->terms, r));
        PINT_TRY_(im != NULL ? pint_widen_reach_(self->terms, im) : PINT_OK);
    }
    if (self->routes[self->is_complex] == PINT_BY_REAL_SOLVE_)
        PINT_TRY_(pint_precondition_(self, self->b));
    const pint_status status =
        (by_cg ? pint_cg : pint_gmres)(&krylov, self->b, self->x, self->work, &report);
    counts->krylov_iterations += report.iterations;
    counts->solves += self->preconditioner == NULL ? 1U : 0U;
    if (status != PINT_OK && !pint_is_as_good_as_real_(self, status, &report))
        return pint_krylov_failed_(self, by_cg, status, &report);
    pint_copy_(n, self->x, re);
    if (im != NULL)
        pint_copy_(n, self->x + n, im);
    return PINT_OK;
}

/* (re, im) = (a M - b J)^-1 r. It is real if `im` is null, and then `re` may be r; a complex solve
 * is in place. */
PINT_PRIVATE_ pint_status pint_solve_shifted_(pint_solver_ *self, pint_shifts_ shifts,
                                              const pint_real *r, pint_real *re, pint_real *im)
{
    if (self->routes[im != NULL] == PINT_DIRECTLY_)
        return pint_shifted_solve_(self->op, shifts, r, re, im);
    self->shift_a = shifts.a[0];
    self->shift_b = shifts.b[0];
    return pint_solve_by_krylov_(self, r, re, im);
}

PINT_PRIVATE_ pint_status pint_solve_real_(pint_solver_ *self, pint_real a, pint_real b,
                                           const pint_real *r, pint_real *x)
{
    const pint_complex shift[] = {{a, 0}, {b, 0}};
    const pint_shifts_ shifts = {&shift[0], &shift[1], 1};
    return pint_solve_shifted_(self, shifts, r, x, NULL);
}

#endif
