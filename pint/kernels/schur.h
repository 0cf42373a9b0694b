/* Private: the real Schur form A = Z T Z^T, by reduction to Hessenberg form and Francis's
 * double-shift QR iteration. T is triangular but for a 2 by 2 block for each complex pair.
 *
 * Golub and Van Loan, "Matrix Computations", sections 7.4 and 7.5. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_SCHUR_C_)
#define PINT_KERNELS_SCHUR_C_
#include "../core/complex.h"
#include "../core/status.h"
#include "vector.h"

typedef struct pint_schur_ {
    size_t n;
    pint_real *T; /* scaled so that its largest entry starts near 1 */
    pint_real *Z; /* may be null */
} pint_schur_;

/* Turns x into the v for which I - tau v v^T takes x to the first axis, and returns tau. */
PINT_PRIVATE_ pint_real pint_reflector_(size_t length, pint_real *x)
{
    pint_real largest = 0, squares = 0;
    for (size_t i = 1; i < length; i++)
        largest = pint_max_(largest, pint_abs_(x[i]));
    if (largest < PINT_REAL_MIN)
        return 0;
    largest = pint_max_(largest, pint_abs_(x[0]));
    for (size_t i = 0; i < length; i++) {
        x[i] /= largest;
        squares += x[i] * x[i];
    }
    const pint_real norm = PINT_MATH(copysign)(PINT_MATH(sqrt)(squares), x[0]);
    x[0] += norm;
    return 1 / (norm * x[0]);
}

/* Reflects `count` vectors that begin `apart` reals apart and have their entries `step` apart. */
PINT_INLINE_ void pint_reflect_(size_t length, const pint_real *PINT_RESTRICT v, pint_real tau,
                                size_t count, size_t apart, size_t step, pint_real *PINT_RESTRICT x)
{
    for (size_t k = 0; k < count; k++) {
        pint_real sum = 0;
        PINT_UNROLL_
        for (size_t i = 0; i < length; i++)
            sum += v[i] * x[k * apart + i * step];
        sum *= tau;
        PINT_UNROLL_
        for (size_t i = 0; i < length; i++)
            x[k * apart + i * step] -= sum * v[i];
    }
}

/* T = P T P and Z = Z P, for the reflector P of x in the coordinates from `first` on. In those, T
 * is zero left of `column` and from row `rows` on. */
PINT_INLINE_ void pint_schur_reflect_(const pint_schur_ *self, size_t first, size_t length,
                                      pint_real *x, size_t column, size_t rows)
{
    const size_t n = self->n;
    const pint_real tau = pint_reflector_(length, x);
    if (tau == 0)
        return;
    pint_reflect_(length, x, tau, n - column, 1, n, self->T + first * n + column);
    pint_reflect_(length, x, tau, rows, n, 1, self->T + first);
    if (self->Z != NULL)
        pint_reflect_(length, x, tau, n, n, 1, self->Z + first);
}

/* Clears the `length` - 1 entries of column k below its subdiagonal. x is scratch. */
PINT_INLINE_ void pint_schur_clear_(const pint_schur_ *self, size_t k, size_t length, size_t rows,
                                    pint_real *x)
{
    pint_real *column = self->T + (k + 1) * self->n + k;
    for (size_t i = 0; i < length; i++)
        x[i] = column[i * self->n];
    pint_schur_reflect_(self, k + 1, length, x, k, rows);
    for (size_t i = 1; i < length; i++)
        column[i * self->n] = 0;
}

/* One step on rows first .. end - 1. The shifts are the eigenvalues of the last 2 by 2 block
 * [a b; c d]; an exceptional pair breaks the cycles that those can fall into. */
PINT_PRIVATE_ void pint_francis_step_(const pint_schur_ *self, size_t first, size_t end,
                                      int exceptional)
{
    const size_t n = self->n;
    const pint_real *top = self->T + first * (n + 1);
    const pint_real *last = self->T + (end - 2) * (n + 1);
    pint_real a = last[0] - top[0], d = last[n + 1] - top[0], bc = last[1] * last[n];
    if (exceptional) {
        const pint_real size = pint_abs_(last[n]) + pint_abs_(last[-1]);
        a = d = d + PINT_REAL(0.75) * size;
        bc = PINT_REAL(-0.4375) * size * size;
    }
    pint_real x[3] = {(a * d - bc) / top[n] + top[1], top[n + 1] - top[0] - a - d, top[2 * n + 1]};
    pint_schur_reflect_(self, first, 3, x, first, pint_fewer_(first + 4, end));
    for (size_t k = first; k + 3 < end; k++)
        pint_schur_clear_(self, k, 3, pint_fewer_(k + 5, end), x);
    pint_schur_clear_(self, end - 3, 2, end, x);
}

/* The z for which d + z is an eigenvalue of the block [a b; c d] at k, with the vector (z, c). */
PINT_PRIVATE_ pint_complex pint_block_root_(const pint_schur_ *self, size_t k)
{
    const pint_real *block = self->T + k * (self->n + 1);
    const pint_real half = (block[0] - block[self->n + 1]) / 2;
    const pint_real discriminant = half * half + block[1] * block[self->n];
    const pint_real root = PINT_MATH(sqrt)(pint_abs_(discriminant));
    return discriminant < 0 ? pint_complex_(half, root)
                            : pint_complex_(half + PINT_MATH(copysign)(root, half), 0);
}

/* Reads off the eigenvalues of the block at k. If they are real, it is made triangular. */
PINT_PRIVATE_ void pint_schur_block_(const pint_schur_ *self, size_t k, pint_complex *values)
{
    const size_t n = self->n;
    pint_real *block = self->T + k * (n + 1);
    const pint_complex z = pint_block_root_(self, k);
    if (z.im > 0) {
        values[k] = pint_complex_(block[n + 1] + z.re, z.im);
        values[k + 1] = pint_conj_(values[k]);
        return;
    }
    pint_real x[2] = {z.re, block[n]};
    pint_schur_reflect_(self, k, 2, x, k, k + 2);
    block[n] = 0;
    values[k] = pint_complex_(block[0], 0);
    values[k + 1] = pint_complex_(block[n + 1], 0);
}

/* Where the unreduced block that ends before row `end` begins. */
PINT_PRIVATE_ size_t pint_schur_deflate_(const pint_schur_ *self, size_t end)
{
    for (size_t k = end - 1; k > 0; k--) {
        pint_real *block = self->T + (k - 1) * (self->n + 1);
        const pint_real beside = pint_abs_(block[0]) + pint_abs_(block[self->n + 1]);
        if (pint_abs_(block[self->n]) <= PINT_EPSILON * pint_max_(beside, PINT_REAL(0.5))) {
            block[self->n] = 0;
            return k;
        }
    }
    return 0;
}

/* The work space has n reals. */
PINT_PRIVATE_ pint_status pint_schur_form_(const pint_schur_ *self, pint_complex *values,
                                           pint_real *work)
{
    const size_t n = self->n;
    size_t turns = 0;
    for (size_t i = 0; self->Z != NULL && i < n * n; i++)
        self->Z[i] = i % (n + 1) == 0 ? 1 : 0;
    for (size_t k = 0; k + 2 < n; k++)
        pint_schur_clear_(self, k, n - 1 - k, n, work);
    for (size_t end = n; end > 0;) {
        const size_t first = pint_schur_deflate_(self, end);
        if (end - first > 2) {
            if (++turns > 30 * pint_more_(n, 10))
                return PINT_ITERATION_LIMIT;
            pint_francis_step_(self, first, end, turns % 10 == 0);
            continue;
        }
        if (end - first == 2)
            pint_schur_block_(self, first, values);
        else
            values[first] = pint_complex_(self->T[first * (n + 1)], 0);
        end = first;
        turns = 0;
    }
    return PINT_OK;
}

#endif
