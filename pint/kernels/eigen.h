/* Eigenvalues and eigenvectors of a real matrix: balancing, the Schur form, back substitution.
 *
 * Golub and Van Loan, "Matrix Computations", sections 7.5 and 7.6. */
#ifndef PINT_KERNELS_EIGEN_H_
#define PINT_KERNELS_EIGEN_H_
#include "../core/status.h"
#include "condition.h"
PINT_BEGIN_

/* The reals of work space, as a constant expression; SIZE_MAX where that may overflow. */
#define PINT_EIGEN_WORK_SIZE(n)                                                                    \
    ((size_t)(n) >> (4 * sizeof(size_t) - 1) != 0                                                  \
         ? (size_t)-1                                                                              \
         : 2 * (size_t)(n) * (size_t)(n) + PINT_CONDITION_WORK_SIZE(n))

/* A = V diag(values) V_inverse, all n by n and by rows. V, V_inverse and `condition`, which is that
 * of V in the 2-norm, may each be null. The columns of V have unit 2-norm.
 *
 * The values are in no order, but a conjugate pair is adjacent, with the positive imaginary part
 * first. Its columns of V and rows of V_inverse are exactly conjugate; those of a real value are
 * exactly real.
 *
 * A defective matrix gives a huge condition, or PINT_SINGULAR if V cannot be inverted at all; the
 * values and V are then still set. Otherwise it fails with PINT_BAD_ARGUMENT, PINT_NOT_FINITE or
 * PINT_ITERATION_LIMIT. After any failure the condition is PINT_REAL_MAX. */
#define pint_eigen PINT_LINK_(eigen)
PINT_API_ pint_status pint_eigen(size_t n, const pint_real *A, pint_complex *values,
                                 pint_complex *V, pint_complex *V_inverse, pint_real *condition,
                                 pint_real *work);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_EIGEN_C_)
#define PINT_KERNELS_EIGEN_C_
#include "balance.h"
#include "condition.h"
#include "schur.h"

/* A repeated eigenvalue makes a pivot vanish; moving it by round-off keeps the residual small. */
PINT_PRIVATE_ pint_complex pint_floored_quotient_(pint_complex x, pint_complex pivot)
{
    return pint_cdiv_(x,
                      pint_csize_(pivot) < PINT_EPSILON ? pint_complex_(PINT_EPSILON, 0) : pivot);
}

/* Solves (B - value) y = x in place, for the 2 by 2 block B of a matrix with n columns. */
PINT_PRIVATE_ void pint_solve_block_(size_t n, const pint_real *B, pint_complex value,
                                     pint_complex *x)
{
    const pint_complex rows[2][3] = {
        {pint_complex_(B[0] - value.re, -value.im), pint_complex_(B[1], 0), x[0]},
        {pint_complex_(B[n], 0), pint_complex_(B[n + 1] - value.re, -value.im), x[1]}};
    const int exchange = pint_csize_(rows[1][0]) > pint_csize_(rows[0][0]);
    const pint_complex *upper = rows[exchange], *lower = rows[1 - exchange];
    const pint_complex multiplier = pint_cdiv_(lower[0], upper[0]);
    x[1] = pint_floored_quotient_(pint_csub_(lower[2], pint_cmul_(multiplier, upper[2])),
                                  pint_csub_(lower[1], pint_cmul_(multiplier, upper[1])));
    x[0] = pint_cdiv_(pint_csub_(upper[2], pint_cmul_(upper[1], x[1])), upper[0]);
}

PINT_PRIVATE_ pint_complex pint_mixed_dot_(size_t n, const pint_real *a, const pint_complex *x)
{
    pint_complex sum = pint_complex_(0, 0);
    for (size_t j = 0; j < n; j++)
        sum = pint_cadd_(sum, pint_cscale_(a[j], x[j]));
    return sum;
}

/* The eigenvector x of T for values[first], whose block ends before row `end`. It is scaled down
 * as it grows. */
PINT_PRIVATE_ void pint_schur_vector_(const pint_schur_ *schur, const pint_complex *values,
                                      size_t first, size_t end, pint_complex *x)
{
    const size_t n = schur->n;
    const pint_real *T = schur->T;
    x[first] = pint_complex_(1, 0);
    if (end - first == 2) {
        const pint_complex z =
            pint_complex_((T[first * (n + 1)] - T[(first + 1) * (n + 1)]) / 2, values[first].im);
        const pint_real c = T[(first + 1) * n + first];
        const pint_real size = pint_csize_(z) + pint_abs_(c);
        x[first] = pint_cscale_(1 / size, z);
        x[first + 1] = pint_complex_(c / size, 0);
    }
    for (size_t known = first; known > 0;) {
        const size_t k = known - (values[known - 1].im != 0 ? 2 : 1);
        for (size_t i = k; i < known; i++)
            x[i] = pint_cscale_(-1, pint_mixed_dot_(end - known, T + i * n + known, x + known));
        if (known - k == 2)
            pint_solve_block_(n, T + k * (n + 1), values[first], x + k);
        else
            x[k] = pint_floored_quotient_(x[k], pint_csub_(values[k], values[first]));
        const pint_real size = pint_max_(pint_csize_(x[k]), pint_csize_(x[known - 1]));
        for (size_t i = k; size > 2 && i < end; i++)
            x[i] = pint_cscale_(1 / size, x[i]);
        known = k;
    }
}

/* Turns Z into the eigenvectors in real form: a pair's columns are the real and imaginary parts of
 * its first vector. Each needs only the columns up to its own, so the last comes first. */
PINT_PRIVATE_ void pint_real_eigenvectors_(const pint_schur_ *schur, const pint_complex *values,
                                           pint_complex *x)
{
    const size_t n = schur->n;
    for (size_t end = n; end > 0;) {
        const size_t first = end - (values[end - 1].im != 0 ? 2 : 1);
        pint_schur_vector_(schur, values, first, end, x);
        for (size_t i = 0; i < n; i++) {
            const pint_complex entry = pint_mixed_dot_(end, schur->Z + i * n, x);
            schur->Z[i * n + end - 1] = entry.im;
            schur->Z[i * n + first] = entry.re;
        }
        end = first;
    }
}

PINT_PRIVATE_ void pint_exchange_(size_t count, size_t step, pint_real *x, pint_real *y)
{
    for (size_t i = 0; i < count; i++) {
        const pint_real kept = x[i * step];
        x[i * step] = y[i * step];
        y[i * step] = kept;
    }
}

/* A = A^-1 by Gauss-Jordan elimination, which needs no second matrix. 0 if a pivot vanishes. */
PINT_PRIVATE_ int pint_invert_(size_t n, pint_real *A, pint_real *pivots)
{
    for (size_t k = 0; k < n; k++) {
        pint_real *row = A + k * n;
        size_t best = k;
        for (size_t i = k + 1; i < n; i++)
            best = pint_abs_(A[i * n + k]) > pint_abs_(A[best * n + k]) ? i : best;
        pivots[k] = (pint_real)best;
        pint_exchange_(n, 1, row, A + best * n);
        const pint_real pivot = row[k];
        if (pint_abs_(pivot) < PINT_REAL_MIN)
            return 0;
        row[k] = 1;
        pint_scale_(n, 1 / pivot, row, row);
        for (size_t i = 0; i < n; i++) {
            const pint_real multiplier = A[i * n + k];
            if (i == k)
                continue;
            A[i * n + k] = 0;
            pint_combine_(n, -multiplier, row, 1, A + i * n, A + i * n);
        }
    }
    for (size_t k = n; k-- > 0;)
        pint_exchange_(n, n, A + k, A + (size_t)pivots[k]);
    return 1;
}

/* Undoes the balancing in the real form W and in its inverse. A real vector gets the norm 1 and a
 * pair sqrt(2), so that V is W times a unitary matrix and has the same condition. */
PINT_PRIVATE_ void pint_normalise_vectors_(size_t n, const pint_complex *values,
                                           const pint_real *scales, pint_real *W,
                                           pint_real *inverse)
{
    for (size_t first = 0, end = 0; first < n; first = end) {
        pint_real norm = 0;
        end = first + (values[first].im != 0 ? 2 : 1);
        for (size_t i = 0; i < n; i++)
            for (size_t j = first; j < end; j++)
                norm = PINT_MATH(hypot)(norm, scales[i] * W[i * n + j]);
        norm /= PINT_MATH(sqrt)((pint_real)(end - first));
        for (size_t i = 0; i < n; i++)
            for (size_t j = first; j < end; j++) {
                W[i * n + j] *= scales[i] / norm;
                inverse[j * n + i] *= norm / scales[i];
            }
    }
}

/* The complex form of W, whose vector j has entry i at i * step + j * apart. A pair (x, y) becomes
 * (x + sign i y) / sqrt(2) and its conjugate. */
PINT_PRIVATE_ void pint_complex_vectors_(size_t n, const pint_complex *values, const pint_real *W,
                                         size_t step, size_t apart, pint_real sign, pint_complex *V)
{
    const pint_real weight = PINT_MATH(sqrt)(PINT_REAL(0.5));
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < n; i++) {
            const size_t at = i * step + j * apart;
            if (values[j].im > 0)
                V[at] = pint_complex_(weight * W[at], sign * weight * W[at + apart]);
            else
                V[at] = values[j].im < 0 ? pint_conj_(V[at - apart]) : pint_complex_(W[at], 0);
        }
}

/* From the Schur form to the outputs. The work space begins with the scales of the balancing. */
PINT_PRIVATE_ pint_status pint_eigenvectors_(const pint_schur_ *schur, const pint_complex *values,
                                             pint_complex *V, pint_complex *V_inverse,
                                             pint_real *condition, pint_real *work)
{
    const size_t n = schur->n;
    pint_real *W = schur->Z, *inverse = schur->T;
    pint_real_eigenvectors_(schur, values, (pint_complex *)(void *)(work + n));
    pint_copy_(n * n, W, inverse);
    const int regular =
        (V_inverse == NULL && condition == NULL) || pint_invert_(n, inverse, work + n);
    pint_normalise_vectors_(n, values, work, W, inverse);
    if (V != NULL)
        pint_complex_vectors_(n, values, W, n, 1, 1, V);
    if (V_inverse == NULL && condition == NULL)
        return PINT_OK;
    if (!regular || !pint_all_finite_(n * n, inverse))
        return PINT_SINGULAR;
    if (V_inverse != NULL)
        pint_complex_vectors_(n, values, inverse, 1, n, -1, V_inverse);
    if (condition != NULL)
        *condition = pint_condition_of_(n, 1, W, inverse, work);
    return PINT_OK;
}

PINT_API_ pint_status pint_eigen(size_t n, const pint_real *A, pint_complex *values,
                                 pint_complex *V, pint_complex *V_inverse, pint_real *condition,
                                 pint_real *work)
{
    pint_status status = PINT_OK;
    int exponent = 0;
    if (condition != NULL)
        *condition = PINT_REAL_MAX;
    if (n == 0 || PINT_EIGEN_WORK_SIZE(n) == SIZE_MAX || A == NULL || values == NULL ||
        work == NULL)
        return PINT_BAD_ARGUMENT;
    if (!pint_all_finite_(n * n, A))
        return PINT_NOT_FINITE;
    const int vectors = V != NULL || V_inverse != NULL || condition != NULL;
    const pint_schur_ schur = {n, work, vectors ? work + n * n : NULL};
    pint_real *scales = work + 2 * n * n;
    pint_copy_(n * n, A, schur.T);
    pint_balance_(n, schur.T, scales);
    (void)PINT_MATH(frexp)(pint_norm_(n * n, schur.T), &exponent);
    for (size_t i = 0; i < n * n; i++)
        schur.T[i] = PINT_MATH(ldexp)(schur.T[i], -exponent);
    PINT_TRY_(pint_schur_form_(&schur, values, scales + n));
    if (vectors)
        status = pint_eigenvectors_(&schur, values, V, V_inverse, condition, scales);
    for (size_t j = 0; j < n; j++) {
        values[j].re = PINT_MATH(ldexp)(values[j].re, exponent);
        values[j].im = PINT_MATH(ldexp)(values[j].im, exponent);
        if (!pint_is_finite_(values[j].re) || !pint_is_finite_(values[j].im))
            status = PINT_NOT_FINITE;
    }
    if (status != PINT_OK && condition != NULL)
        *condition = PINT_REAL_MAX;
    return status;
}

#endif
