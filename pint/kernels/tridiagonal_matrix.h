/* Tridiagonal and cyclic tridiagonal matrices, and their product with many states at once.
 *
 * Arrays over `lanes` are interleaved: entry i of lane l is x[i * lanes + l]. A matrix with one
 * lane is shared by all states; otherwise each state has its own. */
#ifndef PINT_KERNELS_TRIDIAGONAL_MATRIX_H_
#define PINT_KERNELS_TRIDIAGONAL_MATRIX_H_
#include "../core/config.h"
PINT_BEGIN_

/* Row i is lower[i] x[i-1] + diagonal[i] x[i] + upper[i] x[i+1]. Each array has `size` rows. If the
 * matrix is cyclic the indices wrap; if not, lower[0] and upper[size-1] are ignored. */
typedef struct pint_tridiagonal_matrix {
    size_t size;
    size_t lanes; /* 0 means 1 */
    const pint_real *lower, *diagonal, *upper;
    int cyclic;
} pint_tridiagonal_matrix;

/* y = weight A x + z for `lanes` states. A null z is zero; y may be z, but not x. */
#define pint_tridiagonal_multiply PINT_LINK_(tridiagonal_multiply)
PINT_API_ void pint_tridiagonal_multiply(pint_real weight, const pint_tridiagonal_matrix *A,
                                         size_t lanes, const pint_real *x, const pint_real *z,
                                         pint_real *y);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_TRIDIAGONAL_MATRIX_C_)
#define PINT_KERNELS_TRIDIAGONAL_MATRIX_C_
#include "lanes.h"

/* Entries at .. at + width - 1 of the product. The neighbours are at x + before and x + after, and
 * the matrix's entries at `entry`: one for each, or one for all if `shared`. */
PINT_INLINE_ void pint_stencil_pack_(pint_real weight, const pint_tridiagonal_matrix *A, int shared,
                                     size_t entry, const pint_real *before, const pint_real *x,
                                     const pint_real *after, const pint_real *z, pint_real *y,
                                     size_t at, size_t width)
{
    const size_t from = shared ? entry : entry + at;
    const size_t each = shared ? 1 : width;
    PINT_EACH_VEC_(v, width) {
        pint_vec_ sum = pint_load_(A->diagonal + from, v, each) * pint_load_(x + at, v, width);
        if (before != NULL)
            sum += pint_load_(A->lower + from, v, each) * pint_load_(before + at, v, width);
        if (after != NULL)
            sum += pint_load_(A->upper + from, v, each) * pint_load_(after + at, v, width);
        sum *= weight;
        pint_store_(y + at, v, width, z != NULL ? sum + pint_load_(z + at, v, width) : sum);
    }
}

/* Where the matrix is interleaved like the states, all inner rows are one flat loop. */
PINT_API_ void pint_tridiagonal_multiply(pint_real weight, const pint_tridiagonal_matrix *A,
                                         size_t lanes, const pint_real *x, const pint_real *z,
                                         pint_real *y)
{
    const pint_tridiagonal_matrix matrix = *A;
    const size_t n = matrix.size;
    const int shared = pint_more_(matrix.lanes, 1) != lanes;
    for (size_t i = 0, rows = 1; i < n; i += rows) {
        const size_t at = i * lanes;
        const pint_real *before = i > 0           ? x + at - lanes
                                  : matrix.cyclic ? x + (n - 1) * lanes
                                                  : NULL;
        const pint_real *after = i + 1 < n ? x + at + lanes : matrix.cyclic ? x : NULL;
        const pint_real *added = z != NULL ? z + at : NULL;
        rows = !shared && i == 1 && n > 2 ? n - 2 : 1;
        if (shared)
            PINT_OVER_LANES_(lanes, pint_stencil_pack_, weight, &matrix, 1, i, before, x + at,
                             after, added, y + at);
        else
            PINT_OVER_LANES_(rows * lanes, pint_stencil_pack_, weight, &matrix, 0, at, before,
                             x + at, after, added, y + at);
    }
}

#endif
