/* How fast Parareal contracts, as its defaults need it; parareal_bounds.h has the public bounds. A
 * mode with z = lambda DT over a slice shrinks by at most
 *
 *     |F(z) - G(z)| / (1 - |G(z)|)
 *
 * per iteration, where F and G are the two propagators' factors across the slice. Gander and
 * Vandewalle, "Analysis of the parareal time-parallel time-integration method". */
#ifndef PINT_THEORY_PARAREAL_RATE_H_
#define PINT_THEORY_PARAREAL_RATE_H_
#include "../problem/scheme.h"

/* Equal steps of a scheme across a slice. No steps stands for the exact exponential. */
typedef struct pint_crossing {
    pint_scheme scheme;
    size_t steps;
} pint_crossing;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_THEORY_PARAREAL_RATE_C_)
#define PINT_THEORY_PARAREAL_RATE_C_
#include "../steppers/stepper.h"

/* On `slices` slices, 1 / (1 - |G|) is at most that count; 0 stands for any. */
PINT_COLD_ pint_real pint_mode_rate_(pint_complex f, pint_complex g, size_t slices)
{
    const pint_real gap = pint_cabs_(pint_csub_(f, g));
    const pint_real damping = pint_max_(1 - pint_cabs_(g), slices > 0 ? 1 / (pint_real)slices : 0);
    if (!pint_is_finite_(gap) || pint_cabs_(g) > 1 + 64 * PINT_EPSILON)
        return PINT_REAL_MAX;
    return gap == 0 ? 0 : damping > gap / PINT_REAL_MAX ? gap / damping : PINT_REAL_MAX;
}

/* On the real axis, for a Runge-Kutta scheme. */
PINT_COLD_ pint_real pint_crossing_factor_(const pint_crossing *crossing, pint_real z)
{
    if (crossing->steps == 0)
        return PINT_MATH(exp)(z);
    const pint_complex one_step = crossing->scheme.kind_->stability(
        &crossing->scheme, pint_complex_(z / (pint_real)crossing->steps, 0));
    return pint_cpower_(one_step, crossing->steps).re;
}

/* The largest factor over -reach <= z < 0, sampled five times an octave. */
PINT_COLD_ pint_real pint_diffusive_rate_(const pint_crossing *fine, const pint_crossing *coarse,
                                          pint_real reach, size_t slices)
{
    const pint_real nearest = pint_min_(reach, 1) / 8;
    pint_real rate = 0;
    for (pint_real z = pint_min_(reach, PINT_REAL(1e12)); z > nearest; z *= PINT_REAL(0.87)) {
        const pint_real mode =
            pint_mode_rate_(pint_complex_(pint_crossing_factor_(fine, -z), 0),
                            pint_complex_(pint_crossing_factor_(coarse, -z), 0), slices);
        if (mode == PINT_REAL_MAX)
            return 1;
        rate = pint_max_(rate, mode);
    }
    return rate;
}

#endif
