/* Tridiagonal and cyclic matrices and Jacobians as operators. They open the lane path. */
#ifndef PINT_PROBLEM_TRIDIAGONAL_OPERATOR_H_
#define PINT_PROBLEM_TRIDIAGONAL_OPERATOR_H_
#include "problem.h"
PINT_BEGIN_

/* Row i is lower[i] u[i-1] + diagonal[i] u[i] + upper[i] u[i+1]. Each array has problem.size
 * entries and must outlive the run. The cyclic matrix wraps the indices; the other ignores lower[0]
 * and the last of upper. Unless a mass matrix is made by the same function, solves go by Krylov. */
#define pint_tridiagonal PINT_LINK_(tridiagonal)
PINT_API_ pint_operator pint_tridiagonal(const pint_real *lower, const pint_real *diagonal,
                                         const pint_real *upper);
#define pint_cyclic PINT_LINK_(cyclic)
PINT_API_ pint_operator pint_cyclic(const pint_real *lower, const pint_real *diagonal,
                                    const pint_real *upper);

/* Fills the three arrays, interleaved like u, with the Jacobian at (call->t, u). */
typedef int (*pint_tridiagonal_fn)(const pint_call *call, const pint_real *u, pint_real *lower,
                                   pint_real *diagonal, pint_real *upper);

#define pint_tridiagonal_jacobian PINT_LINK_(tridiagonal_jacobian)
PINT_API_ pint_operator pint_tridiagonal_jacobian(pint_tridiagonal_fn fill);
#define pint_cyclic_jacobian PINT_LINK_(cyclic_jacobian)
PINT_API_ pint_operator pint_cyclic_jacobian(pint_tridiagonal_fn fill);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_TRIDIAGONAL_OPERATOR_C_)
#define PINT_PROBLEM_TRIDIAGONAL_OPERATOR_C_
#include "../kernels/tridiagonal.h"
#include "../kernels/tridiagonal_fan.h"
#include "../kernels/tridiagonal_modes.h"
#include "shifted.h"

/* A slot's storage is this header, then the factors. */
#define PINT_TRI_HEADER_ (3 * PINT_ALIGNMENT_)

PINT_PRIVATE_ pint_tridiagonal_matrix pint_tri_fixed_(const pint_operator *op, size_t n)
{
    const pint_tridiagonal_matrix A = {
        n, 1, op->entries_[0], op->entries_[1], op->entries_[2], op->cyclic_};
    return A;
}

/* The matrix, with a Jacobian's entries at `values`. */
PINT_PRIVATE_ pint_tridiagonal_matrix pint_tri_matrix_(const pint_shifted_ *self,
                                                       const pint_real *values)
{
    pint_tridiagonal_matrix A = pint_tri_fixed_(self->op, self->context->problem->size);
    A.lanes = pint_entry_lanes_(self);
    if (values != NULL) {
        A.lower = values;
        A.diagonal = A.lower + A.size * A.lanes;
        A.upper = A.diagonal + A.size * A.lanes;
    }
    return A;
}

PINT_COLD_ pint_status pint_tri_check_(const pint_shifted_ *self, pint_fault_ *fault)
{
    const pint_real *const *entries = self->op->entries_;
    return pint_check_matrix_(self, entries[0] != NULL && entries[1] != NULL && entries[2] != NULL,
                              fault);
}

PINT_PRIVATE_ int pint_tri_solves_(const pint_shifted_ *self, int is_complex)
{
    (void)is_complex;
    return self->mass == NULL ||
           (self->mass->kind_ == self->kind && self->mass->cyclic_ == self->op->cyclic_);
}

PINT_COLD_ pint_status pint_tri_check_entries_(const pint_operator *op, size_t n, const char *name,
                                               pint_fault_ *fault)
{
    const size_t skip = op->cyclic_ ? 0 : 1;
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

PINT_PRIVATE_ pint_real *pint_tri_factors_(const pint_slot_ *slot)
{
    return (pint_real *)(void *)((char *)slot->shift.storage + PINT_TRI_HEADER_);
}

/* A Jacobian that meets one shift only is filled in where its factors go, which keeps Newton's
 * method in the cache. */
PINT_PRIVATE_ int pint_tri_in_place_(const pint_shifted_ *self)
{
    return self->op->fill_ != NULL && self->stagewise && !self->applies;
}

PINT_PRIVATE_ size_t pint_tri_slot_bytes_(const pint_shifted_ *self, int is_complex)
{
    const pint_tridiagonal_matrix A = pint_tri_matrix_(self, NULL);
    const pint_tridiagonal_pencil pencil = {
        pint_factor_lanes_(self, is_complex), NULL, NULL, NULL, &A, is_complex};
    return pint_plus_(PINT_TRI_HEADER_,
                      pint_times_(pint_tridiagonal_lu_size(&pencil), sizeof(pint_real)));
}

PINT_PRIVATE_ pint_status pint_tri_linearise_(pint_shifted_ *self, const pint_real *u)
{
    self->taken_at = u;
    return pint_fill_entries_(
        self, u, pint_tri_in_place_(self) ? pint_tri_factors_(self->pools[0].slots) : self->values);
}

PINT_PRIVATE_ void pint_tri_add_product_(pint_shifted_ *self, pint_real weight, const pint_real *x,
                                         const pint_real *z, pint_real *y)
{
    const pint_tridiagonal_matrix A = pint_tri_matrix_(self, self->values);
    pint_tridiagonal_multiply(weight, &A, self->context->lanes, x, z, y);
}

/* Pivoting needs the entries that elimination in place has overwritten, so they are filled again.
 */
PINT_PRIVATE_ pint_status pint_tri_setup_(pint_shifted_ *self, pint_slot_ *slot)
{
    pint_tridiagonal_lu *lu = (pint_tridiagonal_lu *)slot->shift.storage;
    pint_real *factors = pint_tri_factors_(slot);
    pint_tridiagonal_matrix A = pint_tri_matrix_(self, factors);
    const pint_tridiagonal_matrix M =
        pint_tri_fixed_(self->mass != NULL ? self->mass : self->op, A.size);
    const pint_tridiagonal_pencil pencil = {pint_factor_lanes_(self, slot->is_complex),
                                            slot->a,
                                            slot->b,
                                            self->mass != NULL ? &M : NULL,
                                            &A,
                                            slot->is_complex};
    if (pint_tri_in_place_(self)) {
        unsigned char failed[PINT_MAX_LANES];
        if (pint_tridiagonal_eliminate_(lu, &pencil, factors, failed) == 0)
            return PINT_OK;
        PINT_TRY_(pint_fill_entries_(self, self->taken_at, self->values));
    }
    A = pint_tri_matrix_(self, self->values);
    PINT_TRY_(pint_factored_(self, slot, pint_tridiagonal_factor(lu, &pencil, factors)));
    if (pint_tri_in_place_(self) && lu->pivoted_ == NULL)
        return PINT_FAIL_(&self->context->worker->fault, PINT_NOT_FINITE,
                          "the jacobian was not finite or not the same in two calls at one state");
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_tri_solve_(pint_shifted_ *self, pint_slot_ *slot, const pint_real *r,
                                          pint_real *re, pint_real *im)
{
    const pint_tridiagonal_lu *lu = (const pint_tridiagonal_lu *)slot->shift.storage;
    if (im != NULL)
        pint_tridiagonal_solve_complex(lu, self->context->lanes, re, im);
    else
        pint_tridiagonal_solve(lu, self->context->lanes, r, re);
    return PINT_OK;
}

PINT_PRIVATE_ int pint_tri_fan_(const pint_shifted_ *self, const pint_slot_ *slot,
                                const pint_fan_ *fan)
{
    const pint_tridiagonal_lu *lu = (const pint_tridiagonal_lu *)slot->shift.storage;
    const pint_tridiagonal_matrix A = pint_tri_matrix_(self, NULL);
    if (self->mass != NULL || lu->pivoted_ != NULL)
        return 0;
    pint_tridiagonal_fan_(lu, &A, fan);
    return 1;
}

PINT_PRIVATE_ int pint_tri_modes_(const pint_shifted_ *self, pint_slot_ *const slots[2],
                                  const pint_modes_ *modes)
{
    const pint_tridiagonal_lu *const lu[] = {(const pint_tridiagonal_lu *)slots[0]->shift.storage,
                                             (const pint_tridiagonal_lu *)slots[1]->shift.storage};
    if (self->op->cyclic_ || lu[0]->pivoted_ != NULL || lu[1]->pivoted_ != NULL)
        return 0;
    pint_tridiagonal_modes_(lu, modes, self->context->lanes);
    return 1;
}

PINT_PRIVATE_ void pint_tri_gauss_seidel_(const pint_shifted_ *self, pint_real h, pint_real *x)
{
    const pint_tridiagonal_matrix A = pint_tri_matrix_(self, self->values);
    for (size_t i = 0; i < A.size; i++) {
        const pint_real before = i > 0 ? A.lower[i] * x[i - 1] : 0;
        const pint_real corner = A.cyclic && i > 0 && i + 1 == A.size ? A.upper[i] * x[0] : 0;
        const pint_real own =
            A.diagonal[i] + (A.cyclic && A.size == 1 ? A.lower[i] + A.upper[i] : 0);
        x[i] = (x[i] + h * (before + corner)) / (1 - h * own);
    }
}

PINT_PRIVATE_ size_t pint_tri_entries_(const pint_operator *op, size_t n)
{
    (void)op;
    return 3 * n;
}

PINT_PRIVATE_ pint_band pint_tri_band_(const pint_operator *op, size_t n)
{
    const pint_band band = {n, 1, 1, op->cyclic_, 0};
    return band;
}

PINT_PRIVATE_ void pint_tri_add_to_(const pint_operator *op, size_t n, pint_complex weight,
                                    pint_lu *lu)
{
    const pint_tridiagonal_matrix A = pint_tri_fixed_(op, n);
    pint_add_tridiagonal_(lu, weight, &A, 0);
}

PINT_PRIVATE_ int pint_tri_fill_(const void *op, const pint_call *call, const pint_real *u,
                                 pint_real *entries)
{
    const pint_tridiagonal_fn fill = (pint_tridiagonal_fn)((const pint_operator *)op)->fill_;
    const size_t block = call->size * call->lanes;
    return fill(call, u, entries, entries + block, entries + 2 * block);
}

PINT_API_ pint_operator pint_tridiagonal(const pint_real *lower, const pint_real *diagonal,
                                         const pint_real *upper)
{
    static const pint_matrix_kind_ matrix = {1,
                                             pint_tri_entries_,
                                             pint_tri_band_,
                                             pint_tri_add_to_,
                                             pint_tri_check_entries_,
                                             pint_tri_fill_};
    static const pint_operator_kind_ kind = {pint_tri_check_,
                                             pint_tri_solves_,
                                             pint_matrix_carve_,
                                             pint_tri_slot_bytes_,
                                             pint_tri_linearise_,
                                             NULL,
                                             pint_tri_setup_,
                                             pint_tri_solve_,
                                             pint_tri_add_product_,
                                             pint_tri_is_diffusive_,
                                             &matrix,
                                             pint_tri_fan_,
                                             pint_tri_gauss_seidel_,
                                             pint_tri_modes_};
    pint_operator op;
    PINT_ZERO_(op);
    op.kind_ = &kind;
    op.entries_[0] = lower;
    op.entries_[1] = diagonal;
    op.entries_[2] = upper;
    return op;
}

PINT_API_ pint_operator pint_cyclic(const pint_real *lower, const pint_real *diagonal,
                                    const pint_real *upper)
{
    pint_operator op = pint_tridiagonal(lower, diagonal, upper);
    op.cyclic_ = 1;
    return op;
}

PINT_API_ pint_operator pint_tridiagonal_jacobian(pint_tridiagonal_fn fill)
{
    pint_operator op = pint_tridiagonal(NULL, NULL, NULL);
    op.fill_ = (void (*)(void))fill;
    return op;
}

PINT_API_ pint_operator pint_cyclic_jacobian(pint_tridiagonal_fn fill)
{
    pint_operator op = pint_tridiagonal_jacobian(fill);
    op.cyclic_ = 1;
    return op;
}

#endif
