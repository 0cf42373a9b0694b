/* The 2-norm condition of a matrix whose inverse is known. Each norm comes from the power iteration
 * on V^H V in Lanczos's form, which needs tens of steps where a cluster of singular values costs
 * the plain one thousands.
 *
 * Parlett, "The Symmetric Eigenvalue Problem", chapter 13. */
#ifndef PINT_KERNELS_CONDITION_H_
#define PINT_KERNELS_CONDITION_H_
#include "../core/complex.h"
PINT_BEGIN_

/* The reals of work space, as a constant expression; SIZE_MAX if that overflows. */
#define PINT_CONDITION_WORK_SIZE(n) ((size_t)(n) > (size_t)-1 / 10 ? (size_t)-1 : 10 * (size_t)(n))

/* |V| |V_inverse| for n by n matrices, to about 1e-4 and from below. PINT_REAL_MAX if that
 * overflows, an entry is not finite or a pointer is null. */
#define pint_condition PINT_LINK_(condition)
PINT_API_ pint_real pint_condition(size_t n, const pint_complex *V, const pint_complex *V_inverse,
                                   pint_real *work);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_CONDITION_C_)
#define PINT_KERNELS_CONDITION_C_
#include "../core/complex.h"
#include "vector.h"

/* Whether x lies above the spectrum of a symmetric tridiagonal matrix: Sylvester's inertia. */
PINT_PRIVATE_ int pint_is_above_spectrum_(size_t n, const pint_real *diagonal,
                                          const pint_real *beside, pint_real x)
{
    pint_real pivot = x - diagonal[0];
    for (size_t i = 1; i < n && pivot > 0; i++)
        pivot = x - diagonal[i] - beside[i - 1] * beside[i - 1] / pivot;
    return pivot > 0;
}

/* Its largest eigenvalue, by bisection from Gershgorin's bound. No entry is negative. */
PINT_PRIVATE_ pint_real pint_top_of_spectrum_(size_t n, const pint_real *diagonal,
                                              const pint_real *beside)
{
    pint_real low = pint_norm_(n, diagonal);
    pint_real high = low + 2 * pint_norm_(n - 1, beside);
    for (int turn = 0; turn < 30; turn++) {
        const pint_real middle = (low + high) / 2;
        if (pint_is_above_spectrum_(n, diagonal, beside, middle))
            high = middle;
        else
            low = middle;
    }
    return low;
}

/* y += B^H B x for B = scale A. A has `parts` reals an entry, and so have the vectors. */
PINT_PRIVATE_ void pint_add_gram_(size_t n, size_t parts, const pint_real *A, pint_real scale,
                                  const pint_real *x, pint_real *y, pint_real *row)
{
    for (size_t i = 0; i < n; i++) {
        pint_scale_(parts * n, scale, A + i * parts * n, row);
        if (parts == 1) {
            pint_combine_(n, pint_dot_(n, row, x), row, 1, y, y);
            continue;
        }
        const pint_complex *b = (const pint_complex *)(const void *)row;
        pint_complex *out = (pint_complex *)(void *)y;
        pint_complex sum = pint_complex_(0, 0);
        for (size_t j = 0; j < n; j++)
            sum = pint_cadd_(sum, pint_cmul_(b[j], pint_complex_(x[2 * j], x[2 * j + 1])));
        for (size_t j = 0; j < n; j++)
            out[j] = pint_cadd_(out[j], pint_cmul_(pint_conj_(b[j]), sum));
    }
}

/* A unit vector that no structured matrix favours. */
PINT_PRIVATE_ void pint_generic_vector_(size_t n, pint_real *x)
{
    uint32_t state = 1;
    for (size_t i = 0; i < n; i++) {
        state = state * 1664525U + 1013904223U;
        x[i] = (pint_real)(state >> 8U) / 16777216 - PINT_REAL(0.4);
    }
    pint_scale_(n, 1 / PINT_MATH(sqrt)(pint_dot_(n, x, x)), x, x);
}

/* |A|_2. It stops once doubling the steps has changed nothing. */
PINT_PRIVATE_ pint_real pint_spectral_norm_(size_t n, size_t parts, const pint_real *A,
                                            pint_real *work)
{
    const size_t length = parts * n;
    const pint_real largest = pint_norm_(length * n, A);
    pint_real *x = work, *y = work + 2 * n, *diagonal = work + 6 * n, *beside = work + 8 * n;
    pint_real top = 0;
    if (!pint_is_finite_(largest) || largest < PINT_REAL_MIN)
        return largest;
    pint_generic_vector_(length, x);
    pint_fill_(length, 0, y);
    for (size_t k = 0, look = 16;; k++) {
        pint_add_gram_(n, parts, A, 1 / largest, x, y, work + 4 * n);
        diagonal[k] = pint_dot_(length, x, y);
        pint_combine_(length, -diagonal[k], x, 1, y, y);
        beside[k] = PINT_MATH(sqrt)(pint_dot_(length, y, y));
        const int ended = k + 1 == 2 * n || beside[k] <= PINT_EPSILON;
        if (ended || k + 1 == look) {
            const pint_real before = top;
            top = pint_top_of_spectrum_(k + 1, diagonal, beside);
            if (ended || top - before <= PINT_REAL(1e-5) * top)
                return largest * PINT_MATH(sqrt)(top);
            look *= 2;
        }
        for (size_t i = 0; i < length; i++) {
            const pint_real next = y[i] / beside[k];
            y[i] = -beside[k] * x[i];
            x[i] = next;
        }
    }
}

PINT_PRIVATE_ pint_real pint_condition_of_(size_t n, size_t parts, const pint_real *A,
                                           const pint_real *inverse, pint_real *work)
{
    const pint_real norm = pint_spectral_norm_(n, parts, A, work);
    const pint_real condition = norm * pint_spectral_norm_(n, parts, inverse, work);
    return pint_is_finite_(condition) ? condition : PINT_REAL_MAX;
}

PINT_API_ pint_real pint_condition(size_t n, const pint_complex *V, const pint_complex *V_inverse,
                                   pint_real *work)
{
    if (V == NULL || V_inverse == NULL || work == NULL)
        return PINT_REAL_MAX;
    return pint_condition_of_(n, 2, (const pint_real *)(const void *)V,
                              (const pint_real *)(const void *)V_inverse, work);
}

#endif
