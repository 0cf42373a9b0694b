/* Tridiagonal and cyclic matrices and Jacobians as operators. They open the lane path. */
#ifndef PINT_PROBLEM_TRIDIAGONAL_OPERATOR_H_
#define PINT_PROBLEM_TRIDIAGONAL_OPERATOR_H_
#include "problem.h"
PINT_BEGIN_

/* Row i is lower[i] u[i-1] + diagonal[i] u[i] + upper[i] u[i+1]. Each array has problem.size
 * entries and must outlive the run. The cyclic matrix wraps the indices; the other ignores lower[0]
 * and the last of upper. */
#define pint_tridiagonal PINT_LINK_(tridiagonal)
PINT_API pint_operator pint_tridiagonal(const pint_real *lower, const pint_real *diagonal,
                                        const pint_real *upper);
#define pint_cyclic PINT_LINK_(cyclic)
PINT_API pint_operator pint_cyclic(const pint_real *lower, const pint_real *diagonal,
                                   const pint_real *upper);

/* Fills the three arrays, interleaved like u, with the Jacobian at (call->t, u). */
typedef int (*pint_tridiagonal_fn)(const pint_call *call, const pint_real *u, pint_real *lower,
                                   pint_real *diagonal, pint_real *upper);

#define pint_tridiagonal_jacobian PINT_LINK_(tridiagonal_jacobian)
PINT_API pint_operator pint_tridiagonal_jacobian(pint_tridiagonal_fn fill);
#define pint_cyclic_jacobian PINT_LINK_(cyclic_jacobian)
PINT_API pint_operator pint_cyclic_jacobian(pint_tridiagonal_fn fill);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_TRIDIAGONAL_OPERATOR_C_)
#define PINT_PROBLEM_TRIDIAGONAL_OPERATOR_C_
#include "../kernels/tridiagonal.h"
#include "shifted.h"

PINT_PRIVATE_ pint_tridiagonal_matrix pint_tri_matrix_(const pint_shifted_ *self)
{
    const pint_operator *op = self->op;
    const size_t n = self->context->problem->size;
    pint_tridiagonal_matrix A = {n,          1, op->entries_[0], op->entries_[1], op->entries_[2],
                                 op->cyclic_};
    if (op->fill_ != NULL) {
        A.lanes = self->context->lanes;
        A.lower = self->values;
        A.diagonal = A.lower + n * A.lanes;
        A.upper = A.diagonal + n * A.lanes;
    }
    return A;
}

PINT_PRIVATE_ pint_status pint_tri_check_(const pint_shifted_ *self, pint_fault_ *fault)
{
    const pint_operator *op = self->op;
    if (op->fill_ != NULL)
        PINT_REQUIRE_(fault, self->is_jacobian, "%s must be a fixed matrix, not a Jacobian",
                      self->name);
    else
        PINT_REQUIRE_(fault,
                      op->entries_[0] != NULL && op->entries_[1] != NULL && op->entries_[2] != NULL,
                      "%s was made from a null pointer", self->name);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_tri_check_values_(const pint_operator *op, size_t n,
                                                 const char *name, pint_fault_ *fault)
{
    const size_t skip = op->cyclic_ ? 0 : 1;
    if (op->fill_ != NULL)
        return PINT_OK;
    PINT_TRY_(pint_check_finite_(n - skip, op->entries_[0] + skip, name,
                                 op->cyclic_ ? "lower" : "(lower + 1)", fault));
    PINT_TRY_(pint_check_finite_(n, op->entries_[1], name, "diagonal", fault));
    return pint_check_finite_(n - skip, op->entries_[2], name, "upper", fault);
}

/* Gershgorin's discs, for a matrix that is symmetric up to a scaling of its two end rows. */
PINT_PRIVATE_ int pint_tri_is_diffusive_(const pint_operator *op, size_t n, pint_real *radius)
{
    const pint_real slack = 16 * PINT_EPSILON;
    *radius = 0;
    for (size_t i = 0; i < n; i++) {
        const int linked = op->cyclic_ || i + 1 < n;
        const pint_real lower = op->cyclic_ || i > 0 ? op->entries_[0][i] : 0;
        const pint_real upper = linked ? op->entries_[2][i] : 0;
        const pint_real mirror = linked ? op->entries_[0][(i + 1) % n] : 0;
        const pint_real disc = pint_abs_(lower) + pint_abs_(upper);
        const pint_real leeway = !op->cyclic_ && (i == 0 || i + 2 == n) ? PINT_REAL(0.75) : slack;
        if (pint_abs_(upper - mirror) > leeway * pint_max_(pint_abs_(upper), pint_abs_(mirror)) ||
            op->entries_[1][i] + disc > slack * disc)
            return 0;
        *radius = pint_max_(*radius, disc - op->entries_[1][i]);
    }
    return 1;
}

/* A Jacobian that serves one shift only is factored where it stands, which keeps Newton's method
 * in the cache. */
PINT_PRIVATE_ int pint_tri_in_place_(const pint_shifted_ *self)
{
    return self->op->fill_ != NULL && self->slot_count == 1 && !self->applies;
}

PINT_PRIVATE_ size_t pint_tri_lanes_(const pint_shifted_ *self)
{
    return self->op->fill_ != NULL ? self->context->lanes : 1;
}

PINT_PRIVATE_ size_t pint_tri_carve_(pint_shifted_ *self, pint_arena_ *arena)
{
    const size_t n = self->context->problem->size;
    const size_t reals = pint_tridiagonal_lu_size(n, pint_tri_lanes_(self), self->op->cyclic_);
    const size_t header = 2 * PINT_ALIGNMENT_;
    if (self->op->fill_ != NULL)
        self->values = pint_carve_reals_(arena, reals, 1);
    return pint_tri_in_place_(self) ? header
                                    : pint_plus_(header, pint_times_(reals, sizeof(pint_real)));
}

PINT_PRIVATE_ int pint_tri_thunk_(const void *closure, const pint_call *call, const pint_real *u,
                                  pint_real *values)
{
    const pint_tridiagonal_fn fill = (pint_tridiagonal_fn)((const pint_operator *)closure)->fill_;
    const size_t block = call->size * call->lanes;
    return fill(call, u, values, values + block, values + 2 * block);
}

PINT_PRIVATE_ pint_status pint_tri_linearise_(pint_shifted_ *self, const pint_real *u)
{
    const size_t n = self->context->problem->size;
    const pint_callback_ fill = {"jacobian", pint_tri_thunk_, self->op, self->op->user, NULL,
                                 u,          self->values,    n,        3 * n};
    return self->op->fill_ != NULL ? pint_invoke_(self->context, &fill) : PINT_OK;
}

PINT_PRIVATE_ pint_status pint_tri_apply_(pint_shifted_ *self, const pint_real *x, pint_real *y)
{
    const pint_tridiagonal_matrix A = pint_tri_matrix_(self);
    pint_tridiagonal_multiply(&A, self->context->lanes, x, y);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_tri_setup_(pint_shifted_ *self, pint_slot_ *slot)
{
    const pint_tridiagonal_matrix A = pint_tri_matrix_(self);
    pint_tridiagonal_lu *lu = (pint_tridiagonal_lu *)slot->shift.storage;
    pint_real *factors = pint_tri_in_place_(self)
                             ? self->values
                             : (pint_real *)(void *)((char *)lu + 2 * PINT_ALIGNMENT_);
    pint_real a[PINT_MAX_LANES];
    pint_real b[PINT_MAX_LANES];
    pint_fill_(A.lanes, slot->shift.a, a);
    pint_fill_(A.lanes, slot->shift.b, b);
    return pint_factored_(self, slot,
                          pint_tridiagonal_factor(lu, A.lanes, a, NULL, b, &A, factors));
}

PINT_PRIVATE_ pint_status pint_tri_solve_(pint_shifted_ *self, pint_slot_ *slot, const pint_real *r,
                                          pint_real *x)
{
    pint_tridiagonal_solve((const pint_tridiagonal_lu *)slot->shift.storage, self->context->lanes,
                           r, x);
    return PINT_OK;
}

PINT_API pint_operator pint_tridiagonal(const pint_real *lower, const pint_real *diagonal,
                                        const pint_real *upper)
{
    static const pint_operator_kind_ kind = {1,
                                             pint_tri_check_,
                                             pint_tri_check_values_,
                                             pint_tri_is_diffusive_,
                                             pint_tri_carve_,
                                             pint_tri_linearise_,
                                             pint_tri_apply_,
                                             pint_tri_setup_,
                                             pint_tri_solve_};
    pint_operator op;
    PINT_ZERO_(op);
    op.kind_ = &kind;
    op.entries_[0] = lower;
    op.entries_[1] = diagonal;
    op.entries_[2] = upper;
    return op;
}

PINT_API pint_operator pint_cyclic(const pint_real *lower, const pint_real *diagonal,
                                   const pint_real *upper)
{
    pint_operator op = pint_tridiagonal(lower, diagonal, upper);
    op.cyclic_ = 1;
    return op;
}

PINT_API pint_operator pint_tridiagonal_jacobian(pint_tridiagonal_fn fill)
{
    pint_operator op = pint_tridiagonal(NULL, NULL, NULL);
    op.fill_ = (void (*)(void))fill;
    return op;
}

PINT_API pint_operator pint_cyclic_jacobian(pint_tridiagonal_fn fill)
{
    pint_operator op = pint_tridiagonal_jacobian(fill);
    op.cyclic_ = 1;
    return op;
}

#endif
