/* Private: how far the unknowns of a problem couple along their index, and the entries of a
 * built-in matrix by their distance from the diagonal. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_PROBLEM_STENCIL_C_)
#define PINT_PROBLEM_STENCIL_C_
#include "matrix_operator.h"
#include "tridiagonal_operator.h"

typedef struct pint_stencil_ {
    size_t reach; /* row i has columns i - reach .. i + reach; PINT_NONE if that is unknown */
    int cyclic;
} pint_stencil_;

PINT_PRIVATE_ pint_stencil_ pint_stencil_of_(const pint_operator *op, size_t n)
{
    const pint_matrix_kind_ *matrix = pint_matrix_kind_of_(op);
    pint_stencil_ stencil = {pint_is_given_(op) ? PINT_NONE : 0, 0};
    if (matrix != NULL) {
        const pint_band band = matrix->band(op, n);
        stencil.reach = pint_more_(band.below, band.above);
        stencil.cyclic = band.cyclic;
    }
    return stencil;
}

/* A Jacobian covers the linear part too. */
PINT_PRIVATE_ pint_stencil_ pint_problem_stencil_(const pint_problem *problem)
{
    const pint_stencil_ unknown = {PINT_NONE, 0};
    if (problem->rhs == NULL)
        return pint_stencil_of_(&problem->linear, problem->size);
    return pint_is_given_(&problem->jacobian) ? pint_stencil_of_(&problem->jacobian, problem->size)
                                              : unknown;
}

/* Whether A u + f is a matrix whose rows can be read. */
PINT_PRIVATE_ int pint_has_rows_(const pint_problem *problem)
{
    return problem->rhs == NULL && problem->linear.fill_ == NULL &&
           pint_matrix_kind_of_(&problem->linear) != NULL;
}

/* The unknown that lies `offset - reach` places from unknown i, or PINT_NONE. */
PINT_INLINE_ size_t pint_neighbour_(pint_stencil_ stencil, size_t n, size_t i, size_t offset)
{
    const size_t shifted = i + offset;
    PINT_GIVEN_(n > 0);
    if (shifted >= stencil.reach && shifted - stencil.reach < n)
        return shifted - stencil.reach;
    return stencil.cyclic ? (shifted + n - stencil.reach % n) % n : PINT_NONE;
}

/* Writes the 2 reach + 1 entries of row i, `stride` apart. The stencil is the matrix's own, or one
 * that is not cyclic and reaches every column. */
PINT_PRIVATE_ void pint_band_row_(const pint_operator *op, size_t n, pint_stencil_ stencil,
                                  size_t i, size_t stride, pint_real *entries)
{
    const int tridiagonal = op->entries_[1] != NULL;
    const size_t below = tridiagonal ? 1 : op->below_ == PINT_NONE ? i : op->below_;
    const size_t width = tridiagonal ? 3 : pint_row_width_(op, n);
    const pint_stencil_ own = {below, op->cyclic_};
    for (size_t k = 0; k <= 2 * stencil.reach; k++)
        entries[k * stride] = 0;
    for (size_t k = 0; k < width; k++) {
        const size_t j = pint_neighbour_(own, n, i, k);
        if (j != PINT_NONE)
            entries[(stencil.cyclic ? stencil.reach + k - below : stencil.reach + j - i) *
                    stride] += tridiagonal ? op->entries_[k][i] : op->entries_[0][i * width + k];
    }
}

#endif
