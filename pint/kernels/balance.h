/* Private: a diagonal similarity that gives each row of a matrix about the norm of its column. The
 * norms count the diagonal, which keeps a nearly triangular matrix from being scaled without end.
 *
 * Parlett and Reinsch, "Balancing a matrix for calculation of eigenvalues and eigenvectors",
 * Numerische Mathematik 13 (1969). */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_BALANCE_C_)
#define PINT_KERNELS_BALANCE_C_
#include "vector.h"

/* The power of two that column i should be multiplied and row i divided by. */
PINT_PRIVATE_ pint_real pint_balancing_factor_(size_t n, const pint_real *A, size_t i)
{
    pint_real row = 0, column = 0;
    int row_exponent = 0, column_exponent = 0;
    for (size_t j = 0; j < n; j++) {
        row += pint_abs_(A[i * n + j]);
        column += pint_abs_(A[j * n + i]);
    }
    if (!pint_is_finite_(row + column) || pint_min_(row, column) < PINT_REAL_MIN)
        return 1;
    (void)PINT_MATH(frexp)(row, &row_exponent);
    (void)PINT_MATH(frexp)(column, &column_exponent);
    const pint_real factor = PINT_MATH(ldexp)(1, (row_exponent - column_exponent) / 2);
    return column * factor + row / factor < PINT_REAL(0.95) * (column + row) ? factor : 1;
}

/* A = D^-1 A D with D = diag(scales), without round-off. The ratio of two scales is in range. */
PINT_PRIVATE_ void pint_balance_(size_t n, pint_real *A, pint_real *scales)
{
    const pint_real least = PINT_MATH(sqrt)(PINT_REAL_MIN);
    int changed = 1;
    pint_fill_(n, 1, scales);
    for (int sweep = 0; changed && sweep < 100; sweep++) {
        changed = 0;
        for (size_t i = 0; i < n; i++) {
            const pint_real wanted = scales[i] * pint_balancing_factor_(n, A, i);
            const pint_real scale = pint_min_(pint_max_(wanted, least), 1 / least);
            const pint_real factor = scale / scales[i];
            if (scale == scales[i])
                continue;
            for (size_t j = 0; j < n; j++) {
                A[j * n + i] *= j != i ? factor : 1;
                A[i * n + j] /= j != i ? factor : 1;
            }
            scales[i] = scale;
            changed = 1;
        }
    }
}

#endif
