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

/* From |F - G| and |G|. On `slices` slices, 1 / (1 - |G|) is at most that count; 0 stands for any.
 */
PINT_PRIVATE_ pint_real pint_gap_rate_(pint_real gap, pint_real g, size_t slices)
{
    const pint_real damping = pint_max_(1 - g, slices > 0 ? 1 / (pint_real)slices : 0);
    if (!pint_is_finite_(gap) || g > 1 + 64 * PINT_EPSILON)
        return PINT_REAL_MAX;
    return gap == 0 ? 0 : damping > gap / PINT_REAL_MAX ? gap / damping : PINT_REAL_MAX;
}

PINT_COLD_ pint_real pint_mode_rate_(pint_complex f, pint_complex g, size_t slices)
{
    return pint_gap_rate_(pint_cabs_(pint_csub_(f, g)), pint_cabs_(g), slices);
}

/* A crossing that is to be taken at many points. A tableau may cost far more to make than to use.
 */
typedef struct pint_sampled_crossing_ {
    const pint_crossing *crossing;
    pint_tableau tableau; /* of no stages if the scheme has none */
    pint_real buffer[PINT_TABLEAU_STORAGE];
} pint_sampled_crossing_;

PINT_COLD_ void pint_sample_crossing_(pint_sampled_crossing_ *self, const pint_crossing *crossing)
{
    self->crossing = crossing;
    self->tableau.stages = 0;
    if (PINT_EQUATIONS_ && crossing->steps > 0 && crossing->scheme.kind_->tableau != NULL)
        self->tableau = crossing->scheme.kind_->tableau(&crossing->scheme, self->buffer);
}

/* 1 + z b (I - z a)^-1 1 for z < 0, where the pivots of a stable scheme are positive. */
PINT_PRIVATE_ pint_real pint_real_factor_(const pint_tableau *t, pint_real z)
{
    const size_t s = t->stages;
    pint_real rows[PINT_MAX_COUPLED_STAGES + 1][PINT_MAX_COUPLED_STAGES + 1];
    for (size_t i = 0; i <= s; i++) {
        for (size_t j = 0; j < s; j++)
            rows[i][j] = (i == j ? 1 : 0) - z * (i < s ? t->a[i * s + j] : t->b[j]);
        rows[i][s] = 1;
        for (size_t k = 0; k < i; k++)
            for (size_t j = k + 1; j <= s; j++)
                rows[i][j] -= rows[i][k] * rows[k][j];
        for (size_t j = i + 1; j <= s; j++)
            rows[i][j] /= rows[i][i];
    }
    return rows[s][s];
}

/* On the negative axis, for a Runge-Kutta scheme. */
PINT_COLD_ pint_real pint_crossing_factor_(const pint_sampled_crossing_ *self, pint_real z)
{
    const pint_crossing *crossing = self->crossing;
    if (crossing->steps == 0)
        return PINT_MATH(exp)(z);
    z /= (pint_real)crossing->steps;
    const pint_complex one_step =
        PINT_EQUATIONS_ && self->tableau.stages > 0 &&
                self->tableau.stages <= PINT_MAX_COUPLED_STAGES
            ? pint_complex_(pint_real_factor_(&self->tableau, z), 0)
            : crossing->scheme.kind_->stability(&crossing->scheme, pint_complex_(z, 0));
    return pint_cpower_(one_step, crossing->steps).re;
}

/* The largest factor over -reach <= z < 0, sampled five times an octave. */
PINT_COLD_ pint_real pint_diffusive_rate_(const pint_crossing *fine, const pint_crossing *coarse,
                                          pint_real reach, size_t slices)
{
    const pint_real nearest = pint_min_(reach, 1) / 8;
    pint_real rate = 0;
    pint_sampled_crossing_ f, g;
    pint_sample_crossing_(&f, fine);
    pint_sample_crossing_(&g, coarse);
    for (pint_real z = pint_min_(reach, PINT_REAL(1e12)); z > nearest; z *= PINT_REAL(0.87)) {
        const pint_real factor = pint_crossing_factor_(&g, -z);
        const pint_real mode = pint_gap_rate_(pint_abs_(pint_crossing_factor_(&f, -z) - factor),
                                              pint_abs_(factor), slices);
        if (mode == PINT_REAL_MAX)
            return 1;
        rate = pint_max_(rate, mode);
    }
    return rate;
}

#endif
