/* Optimised Robin conditions for Schwarz waveform relaxation on u' = nu u_xx - a u_x. A subdomain
 * matches u_x - left u with its neighbour at its left end, and u_x + right u at its right end,
 * where left, right = (p +- a) / (2 nu). Over two iterations, an error of frequency omega shrinks
 * by
 *
 *     |(p - s) / (p + s)|^2 exp(-overlap Re s / nu),   s = sqrt(a^2 + 4 i nu omega).
 *
 * Gander and Halpern, "Optimized Schwarz waveform relaxation methods for advection reaction
 * diffusion problems". */
#ifndef PINT_THEORY_ROBIN_H_
#define PINT_THEORY_ROBIN_H_
#include "../core/config.h"
PINT_BEGIN_

typedef struct pint_robin {
    pint_real left, right;
    pint_real p;
    pint_real rate; /* the largest factor over the frequencies, for two iterations */
} pint_robin;

/* The p with the smallest largest factor. With an overlap, and advection that dominates the slowest
 * frequency, that is the theorem's p for all frequencies; otherwise the numerical optimum for those
 * from pi / duration to pi / dt. All fields are 0 unless nu > 0, overlap >= 0 and
 * duration >= dt > 0. */
#define pint_optimal_robin PINT_LINK_(optimal_robin)
PINT_API_ pint_robin pint_optimal_robin(pint_real nu, pint_real a, pint_real overlap,
                                        pint_real duration, pint_real dt);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_THEORY_ROBIN_C_)
#define PINT_THEORY_ROBIN_C_
#include "../core/scalar.h"

/* The factor for y = Re s and speed a, both in the units of p, without the overlap's part. */
PINT_COLD_ pint_real pint_robin_reflection_(pint_real y, pint_real p, pint_real a)
{
    const pint_real imaginary2 = (y - a) * (y + a);
    return ((y - p) * (y - p) + imaginary2) / ((y + p) * (y + p) + imaginary2);
}

/* The factor at its inner maximum, or 0 if it has none. Speeds are in units of nu / overlap. */
PINT_COLD_ pint_real pint_robin_hump_(pint_real p, pint_real a)
{
    const pint_real radicand = p * (8 * a * a + p * (4 + 2 * a * a - p * (4 + p)));
    if (radicand < 0)
        return 0;
    const pint_real y = PINT_MATH(sqrt)((a * a + 2 * p + PINT_MATH(sqrt)(radicand)) / 2);
    return pint_robin_reflection_(y, p, a) * PINT_MATH(exp)(-y);
}

/* In the same units. Weak advection balances the slowest frequency against the hump; strong
 * advection has a = p sqrt(p / (4 + p)). */
PINT_COLD_ pint_robin pint_robin_by_theorem_(pint_real a)
{
    pint_robin best = {0, 0, a, 0};
    pint_real high = a + 4;
    for (int i = 0; i < 80; i++) {
        const pint_real p = (best.p + high) / 2;
        const pint_real slowest = pint_robin_reflection_(a, p, a) * PINT_MATH(exp)(-a);
        const int too_low = a < PINT_REAL(1.618386576) ? slowest < pint_robin_hump_(p, a)
                                                       : p * PINT_MATH(sqrt)(p / (4 + p)) < a;
        *(too_low ? &best.p : &high) = p;
        best.rate = pint_max_(slowest, pint_robin_hump_(p, a));
    }
    return best;
}

/* The largest factor for Re s from `low` to `high`, where it is damped by exp(-damping Re s). */
PINT_COLD_ pint_real pint_robin_worst_(pint_real p, pint_real a, pint_real damping, pint_real low,
                                       pint_real high)
{
    const int samples = 64;
    const pint_real spacing = PINT_MATH(pow)(high / low, 1 / (pint_real)samples);
    pint_real worst = 0;
    pint_real y = low;
    for (int i = 0; i <= samples; i++) {
        worst = pint_max_(worst, pint_robin_reflection_(y, p, a) * PINT_MATH(exp)(-damping * y));
        y *= spacing;
    }
    return worst;
}

/* Each frequency's factor falls and then rises with p, so their maximum does too. */
PINT_COLD_ pint_robin pint_robin_by_search_(pint_real a, pint_real damping, pint_real low,
                                            pint_real high)
{
    pint_robin best = {0, 0, low, 0};
    pint_real above = 2 * high;
    for (int i = 0; i < 24; i++) {
        const pint_real p = PINT_MATH(sqrt)(best.p) * PINT_MATH(sqrt)(above);
        best.rate = pint_robin_worst_(p, a, damping, low, high);
        *(pint_robin_worst_(p * PINT_REAL(1.0002), a, damping, low, high) < best.rate ? &best.p
                                                                                      : &above) = p;
    }
    return best;
}

/* Re s */
PINT_COLD_ pint_real pint_robin_decay_(pint_real nu, pint_real a, pint_real omega)
{
    return PINT_MATH(sqrt)((a * a + PINT_MATH(hypot)(a * a, 4 * nu * omega)) / 2);
}

PINT_API_ pint_robin pint_optimal_robin(pint_real nu, pint_real a, pint_real overlap,
                                        pint_real duration, pint_real dt)
{
    const pint_robin none = {0, 0, 0, 0};
    const pint_real speed = pint_abs_(a);
    pint_robin best;
    if (!pint_is_finite_(nu + speed + overlap + duration + dt) || nu <= 0 || overlap < 0 ||
        dt <= 0 || duration < dt)
        return none;
    if (overlap > 0 && 4 * nu * PINT_PI <= a * a * duration) {
        best = pint_robin_by_theorem_(speed * overlap / nu);
        best.p *= nu / overlap;
    } else {
        best =
            pint_robin_by_search_(speed, overlap / nu, pint_robin_decay_(nu, a, PINT_PI / duration),
                                  pint_robin_decay_(nu, a, PINT_PI / dt));
    }
    best.left = (best.p + a) / (2 * nu);
    best.right = (best.p - a) / (2 * nu);
    return pint_is_finite_(best.left + best.right + best.rate) ? best : none;
}

#endif
