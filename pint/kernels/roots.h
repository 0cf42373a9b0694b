/* Private: all roots of a small complex polynomial at once.
 *
 * Aberth, "Iteration methods for finding all zeros of a polynomial simultaneously". */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_KERNELS_ROOTS_C_)
#define PINT_KERNELS_ROOTS_C_
#include "../core/complex.h"

/* Moves root k by p / (p' - p sum_j 1 / (x_k - x_j)), unless p there is round-off. */
PINT_PRIVATE_ int pint_improve_root_(size_t degree, const pint_complex *c, pint_complex *roots,
                                     size_t k)
{
    const pint_complex x = roots[k];
    pint_complex value = c[degree];
    pint_complex slope = pint_complex_(0, 0);
    pint_real noise = pint_cabs_(value);
    for (size_t i = degree; i-- > 0;) {
        slope = pint_cadd_(pint_cmul_(slope, x), value);
        value = pint_cadd_(pint_cmul_(value, x), c[i]);
        noise = noise * pint_cabs_(x) + pint_cabs_(c[i]);
    }
    for (size_t j = 0; j < degree; j++)
        if (j != k && !pint_cequal_(x, roots[j]))
            slope = pint_csub_(slope, pint_cdiv_(value, pint_csub_(x, roots[j])));
    if (pint_cabs_(value) <= 2 * PINT_EPSILON * noise || pint_csize_(slope) == 0)
        return 0;
    roots[k] = pint_csub_(x, pint_cdiv_(value, slope));
    return 1;
}

/* The roots of c[0] + c[1] x + .. + c[degree] x^degree, whose last coefficient is not zero. */
PINT_PRIVATE_ void pint_polynomial_roots_(size_t degree, const pint_complex *c, pint_complex *roots)
{
    for (; degree > 0 && pint_csize_(c[0]) == 0; degree--, c++)
        *roots++ = c[0];
    if (degree == 0)
        return;
    const pint_real radius =
        PINT_MATH(pow)(pint_cabs_(c[0]) / pint_cabs_(c[degree]), 1 / (pint_real)degree);
    int moved = 1;
    for (size_t k = 0; k < degree; k++) {
        const pint_real angle = PINT_REAL(0.7) + 2 * PINT_PI * (pint_real)k / (pint_real)degree;
        roots[k] = pint_complex_(radius * PINT_MATH(cos)(angle), radius * PINT_MATH(sin)(angle));
    }
    for (int sweep = 0; sweep < 200 && moved; sweep++) {
        moved = 0;
        for (size_t k = 0; k < degree; k++)
            moved |= pint_improve_root_(degree, c, roots, k);
    }
}

#endif
