/* Bounds on the error of Parareal and two-level MGRIT, mode by mode. A mode has z = lambda DT
 * across a slice, where the fine and the coarse propagator multiply it by F(z) and G(z).
 *
 * Gander and Vandewalle, "Analysis of the parareal time-parallel time-integration method"; Gander
 * and Hairer, "Nonlinear convergence analysis for the parareal algorithm"; Dobrev, Kolev, Petersson
 * and Schroder, "Two-level convergence theory for multigrid reduction in time". */
#ifndef PINT_THEORY_PARAREAL_BOUNDS_H_
#define PINT_THEORY_PARAREAL_BOUNDS_H_
#include "parareal_rate.h"
#include "stability.h"
PINT_BEGIN_

/* F(z) or G(z). */
#define pint_crossing_factor PINT_LINK_(crossing_factor)
PINT_API_ pint_complex pint_crossing_factor(pint_crossing crossing, pint_complex z);

typedef struct pint_two_levels {
    pint_crossing fine, coarse;
    size_t relaxations; /* 0 or PINT_NONE for Parareal, 1 for MGRIT with FCF-relaxation */
    size_t slices;      /* 0 for any number */
} pint_two_levels;

/* The contraction in each iteration, |F|^relaxations |F - G| / (1 - |G|). The divisor is at least
 * 1 / slices. An unstable G, or an undamped one on any number of slices, gives PINT_REAL_MAX. */
#define pint_linear_rate PINT_LINK_(linear_rate)
PINT_API_ pint_real pint_linear_rate(pint_two_levels levels, pint_complex z);

/* Its maximum over all real z < 0. */
#define pint_parabolic_rate PINT_LINK_(parabolic_rate)
PINT_API_ pint_real pint_parabolic_rate(pint_two_levels levels);

/* Parareal's contraction after k iterations, |F - G|^k binomial(slices - 1, k). Without a count of
 * slices, or with an unstable G before the last slice is exact, PINT_REAL_MAX. */
#define pint_superlinear_bound PINT_LINK_(superlinear_bound)
PINT_API_ pint_real pint_superlinear_bound(pint_two_levels levels, pint_complex z, size_t k);

/* A nonlinear problem, where F is exact. */
typedef struct pint_coarse_errors {
    pint_real truncation; /* |F(u) - G(u)| is at most this */
    pint_real lipschitz;  /* the constant of F - G */
    pint_real growth;     /* that of G is 1 + growth */
} pint_coarse_errors;

/* Parareal's error at the end of slice n, k iterations after a sweep of G:
 * truncation lipschitz^k (1 + growth)^(n - k - 1) binomial(n, k + 1). */
#define pint_nonlinear_bound PINT_LINK_(nonlinear_bound)
PINT_API_ pint_real pint_nonlinear_bound(pint_coarse_errors errors, size_t n, size_t k);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_THEORY_PARAREAL_BOUNDS_C_)
#define PINT_THEORY_PARAREAL_BOUNDS_C_
#include "parareal_rate.h"
#include "stability.h"

PINT_API_ pint_complex pint_crossing_factor(pint_crossing crossing, pint_complex z)
{
    if (crossing.steps == 0)
        return pint_cexp_(z);
    return pint_cpower_(
        pint_stability(crossing.scheme, pint_cscale_(1 / (pint_real)crossing.steps, z)),
        crossing.steps);
}

PINT_API_ pint_real pint_linear_rate(pint_two_levels levels, pint_complex z)
{
    const pint_complex f = pint_crossing_factor(levels.fine, z);
    const pint_real rate =
        pint_mode_rate_(f, pint_crossing_factor(levels.coarse, z), levels.slices);
    const pint_real relaxed =
        rate *
        pint_cabs_(pint_cpower_(f, levels.relaxations == PINT_NONE ? 0 : levels.relaxations));
    return rate < PINT_REAL_MAX && pint_is_finite_(relaxed) ? relaxed : PINT_REAL_MAX;
}

/* Sampled 140 times an octave. */
PINT_API_ pint_real pint_parabolic_rate(pint_two_levels levels)
{
    pint_real rate = 0;
    pint_real z = PINT_REAL(0.01);
    for (int i = 0; i < 3700; i++) {
        rate = pint_max_(rate, pint_linear_rate(levels, pint_complex_(-z, 0)));
        z *= PINT_REAL(1.005);
    }
    return rate;
}

/* x^k binomial(n, k), as a product that stays in range. */
PINT_COLD_ pint_real pint_binomial_term_(pint_real x, size_t n, size_t k)
{
    pint_real term = k > n ? 0 : 1;
    for (size_t j = 0; j < k && term > 0 && term < PINT_REAL_MAX; j++)
        term *= x * (pint_real)(n - j) / (pint_real)(j + 1);
    return pint_min_(term, PINT_REAL_MAX);
}

PINT_API_ pint_real pint_superlinear_bound(pint_two_levels levels, pint_complex z, size_t k)
{
    const pint_complex f = pint_crossing_factor(levels.fine, z);
    const pint_complex g = pint_crossing_factor(levels.coarse, z);
    if (levels.slices == 0 || pint_mode_rate_(f, g, levels.slices) == PINT_REAL_MAX)
        return levels.slices > 0 && k >= levels.slices ? 0 : PINT_REAL_MAX;
    return pint_binomial_term_(pint_cabs_(pint_csub_(f, g)), levels.slices - 1, k);
}

PINT_API_ pint_real pint_nonlinear_bound(pint_coarse_errors errors, size_t n, size_t k)
{
    if (k >= n)
        return 0;
    return errors.truncation * pint_binomial_term_(errors.lipschitz, n - 1, k) * (pint_real)n /
           (pint_real)(k + 1) * PINT_MATH(pow)(1 + errors.growth, (pint_real)(n - k - 1));
}

#endif
