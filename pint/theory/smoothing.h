/* Local Fourier analysis of the damped block Jacobi smoother of space-time multigrid, for backward
 * Euler on u' = nu D2 u - a D1 u. Gander and Neumueller, "Analysis of a new space-time parallel
 * multigrid algorithm for parabolic problems". */
#ifndef PINT_THEORY_SMOOTHING_H_
#define PINT_THEORY_SMOOTHING_H_
#include "../core/complex.h"
PINT_BEGIN_

typedef struct pint_smoother {
    pint_real weight;    /* eta */
    pint_real diffusion; /* nu dt / dx^2 */
    pint_real advection; /* a dt / dx */
} pint_smoother;

/* What a sweep multiplies the mode exp(i (w n + q j)) by, at step n and point j:
 * 1 - eta (1 - exp(-i w) / (1 + 2 diffusion (1 - cos q) + i advection sin q)). */
#define pint_smoother_symbol PINT_LINK_(smoother_symbol)
PINT_API_ pint_complex pint_smoother_symbol(pint_smoother smoother, pint_real w, pint_real q);

/* Its largest modulus over the modes that coarsening loses: |w| >= pi / 2 in time, |q| >= pi / 2 in
 * space. Coarsening space pays once its factor is no worse than that in time. */
#define pint_time_smoothing PINT_LINK_(time_smoothing)
PINT_API_ pint_real pint_time_smoothing(pint_smoother smoother);
#define pint_space_smoothing PINT_LINK_(space_smoothing)
PINT_API_ pint_real pint_space_smoothing(pint_smoother smoother);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_THEORY_SMOOTHING_C_)
#define PINT_THEORY_SMOOTHING_C_
#include "../core/complex.h"
#include "../core/scalar.h"

/* 1 - dt (the symbol of A) */
PINT_COLD_ pint_complex pint_step_symbol_(pint_smoother smoother, pint_real q)
{
    const pint_real half = PINT_MATH(sin)(q / 2);
    return pint_complex_(1 + 4 * smoother.diffusion * half * half,
                         smoother.advection * PINT_MATH(sin)(q));
}

PINT_API_ pint_complex pint_smoother_symbol(pint_smoother smoother, pint_real w, pint_real q)
{
    const pint_complex delay = {PINT_MATH(cos)(w), -PINT_MATH(sin)(w)};
    return pint_cadd_(
        pint_complex_(1 - smoother.weight, 0),
        pint_cscale_(smoother.weight, pint_cdiv_(delay, pint_step_symbol_(smoother, q))));
}

/* While diffusion damps, the worst w is the lowest. The samples of q crowd towards 0, where a stiff
 * symbol changes fastest. */
PINT_API_ pint_real pint_time_smoothing(pint_smoother smoother)
{
    pint_real factor = 0;
    for (int i = -512; i <= 512; i++) {
        const pint_real x = (pint_real)i / 512;
        factor = pint_max_(
            factor, pint_cabs_(pint_smoother_symbol(smoother, PINT_PI / 2, PINT_PI * x * x * x)));
    }
    return pint_max_(factor, pint_abs_(1 - 2 * smoother.weight));
}

/* Some w lines the two terms up. The step's symbol is smallest at one end of the range. */
PINT_API_ pint_real pint_space_smoothing(pint_smoother smoother)
{
    const pint_real least = pint_min_(pint_cabs_(pint_step_symbol_(smoother, PINT_PI / 2)),
                                      pint_cabs_(pint_step_symbol_(smoother, PINT_PI)));
    return pint_abs_(1 - smoother.weight) + pint_abs_(smoother.weight) / least;
}

#endif
