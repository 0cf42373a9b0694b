/* The exponential of a dense matrix: exp(X) = r(X / 2^s)^(2^s), with a diagonal Pade approximant r
 * whose degree follows the norm of X and the working precision.
 *
 * Higham, "The scaling and squaring method for the matrix exponential revisited", SIAM Journal on
 * Matrix Analysis and Applications 26 (2005). */
#ifndef PINT_KERNELS_EXPONENTIAL_H_
#define PINT_KERNELS_EXPONENTIAL_H_
#include "../core/status.h"
PINT_BEGIN_

/* The reals of work space, about 6 n^2; SIZE_MAX if that overflows. */
#define pint_exponential_work_size PINT_LINK_(exponential_work_size)
PINT_API_ size_t pint_exponential_work_size(size_t n);

/* E = exp(t A), both n by n and by rows; E may be A. PINT_BAD_ARGUMENT, or PINT_NOT_FINITE if t A
 * or its exponential is not finite. */
#define pint_exponential PINT_LINK_(exponential)
PINT_API_ pint_status pint_exponential(size_t n, pint_real t, const pint_real *A, pint_real *E,
                                       pint_real *work);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_EXPONENTIAL_C_)
#define PINT_KERNELS_EXPONENTIAL_C_
#include "balance.h"
#include "dense.h"
#include "lu.h"

/* Beyond this degree a squaring is cheaper. */
#define PINT_TOP_DEGREE_ (sizeof(pint_real) == 4 ? 7U : 13U)

/* The scales and two matrices, then four more, whose room the factorisation takes over. */
PINT_API_ size_t pint_exponential_work_size(size_t n)
{
    const pint_band dense = {n, n, n, 0, 0};
    const size_t square = pint_times_(n, n);
    return pint_plus_(pint_plus_(n, pint_times_(2, square)),
                      pint_more_(pint_times_(4, square), pint_lu_size(&dense)));
}

/* The norm up to which degree m has a backward error of round-off. The leading term of that error
 * is m!^2 / ((2m)! (2m + 1)!) |X|^2m; the margin covers the others. */
PINT_PRIVATE_ pint_real pint_pade_reach_(size_t m)
{
    pint_real ratio = PINT_EPSILON / 2;
    for (size_t j = 1; j <= m; j++)
        ratio *= (pint_real)(4 * (4 * j * j - 1));
    return PINT_REAL(0.95) * PINT_MATH(pow)(ratio, 1 / (pint_real)(2 * m));
}

PINT_PRIVATE_ pint_real pint_row_sum_norm_(size_t n, const pint_real *A)
{
    pint_real norm = 0;
    for (size_t i = 0; i < n; i++) {
        pint_real sum = 0;
        pint_lane_sums_(n, 1, A + i * n, &sum);
        norm = pint_max_(norm, sum);
    }
    return norm;
}

PINT_PRIVATE_ void pint_square_product_(size_t n, const pint_real *A, const pint_real *B,
                                        pint_real *C)
{
    (void)pint_dense_product(n, n, n, 1, A, n, B, n, 0, C, n);
}

/* sum = b[0] + b[2] X^2 + .. + b[m - 1] X^(m - 1), from the powers X^2, X^4 and X^6. */
PINT_PRIVATE_ void pint_even_polynomial_(size_t n, size_t m, const pint_real *b,
                                         const pint_real *powers, pint_real *sum, pint_real *spare)
{
    const size_t square = n * n;
    pint_fill_(square, 0, m > 7 ? spare : sum);
    for (size_t j = m / 2; j > 0; j--) {
        pint_real *to = j > 3 ? spare : sum;
        pint_combine_(square, b[2 * j], powers + (j - 1) % 3 * square, 1, to, to);
        if (j == 4)
            pint_square_product_(n, powers + 2 * square, spare, sum);
    }
    for (size_t i = 0; i < n; i++)
        sum[i * (n + 1)] += b[0];
}

/* R = r(X) = 1 + 2 (V - U)^-1 U, where V and U are the even and odd parts of the numerator. X is
 * followed by room for its powers. */
PINT_PRIVATE_ pint_status pint_pade_(size_t n, size_t m, pint_real *X, pint_real *R, pint_real *V,
                                     pint_real *spare)
{
    const size_t square = n * n;
    const pint_band dense = {n, n, n, 0, 0};
    pint_real *powers = X + square;
    pint_real b[14] = {1};
    pint_lu lu;
    for (size_t j = 1; j <= m; j++)
        b[j] = b[j - 1] * (pint_real)(m + 1 - j) / (pint_real)(j * (2 * m + 1 - j));
    pint_square_product_(n, X, X, powers);
    for (size_t j = 1; j < pint_fewer_(m / 2, 3); j++)
        pint_square_product_(n, powers, powers + (j - 1) * square, powers + j * square);
    pint_even_polynomial_(n, m, b + 1, powers, V, spare);
    pint_square_product_(n, X, V, R);
    pint_even_polynomial_(n, m, b, powers, V, spare);
    pint_lu_begin(&lu, &dense, X);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            pint_lu_add(&lu, i, j, pint_complex_((V[i * n + j] - R[i * n + j]) / 2, 0));
    PINT_TRY_(pint_lu_factor(&lu));
    pint_lu_solve(&lu, n, n, R, NULL);
    for (size_t i = 0; i < n; i++)
        R[i * (n + 1)] += 1;
    return PINT_OK;
}

/* X = t A, balanced if that lowers its norm, which is returned. It saves a wave equation in
 * first-order form half of its squarings. */
PINT_PRIVATE_ pint_real pint_exponent_matrix_(size_t n, pint_real t, const pint_real *A,
                                              pint_real *X, pint_real *scales)
{
    pint_scale_(n * n, t, A, X);
    if (!pint_all_finite_(n * n, X))
        return pint_norm_(n * n, X);
    const pint_real plain = pint_row_sum_norm_(n, X);
    pint_balance_(n, X, scales);
    const pint_real balanced = pint_row_sum_norm_(n, X);
    if (balanced < plain)
        return balanced;
    pint_scale_(n * n, t, A, X);
    pint_fill_(n, 1, scales);
    return plain;
}

PINT_API_ pint_status pint_exponential(size_t n, pint_real t, const pint_real *A, pint_real *E,
                                       pint_real *work)
{
    if (n == 0 || pint_exponential_work_size(n) == SIZE_MAX || A == NULL || E == NULL ||
        work == NULL)
        return PINT_BAD_ARGUMENT;
    pint_real *scales = work, *R = work + n, *other = R + n * n, *X = other + n * n;
    const pint_real norm = pint_exponent_matrix_(n, t, A, X, scales);
    size_t m = 3;
    int squarings = 0;
    if (!pint_is_finite_(norm))
        return PINT_NOT_FINITE;
    while (m < PINT_TOP_DEGREE_ && norm > pint_pade_reach_(m))
        m = m < 7 ? m + 2 : 13;
    if (norm > pint_pade_reach_(m))
        (void)PINT_MATH(frexp)(norm / pint_pade_reach_(m), &squarings);
    pint_scale_(n * n, PINT_MATH(ldexp)(1, -squarings), X, X);
    PINT_TRY_(pint_pade_(n, m, X, R, other, E));
    for (; squarings > 0; squarings--) {
        pint_real *squared = other;
        pint_square_product_(n, R, R, squared);
        other = R;
        R = squared;
    }
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            E[i * n + j] = R[i * n + j] * (scales[i] / scales[j]);
    return pint_all_finite_(n * n, E) ? PINT_OK : PINT_NOT_FINITE;
}

#endif
