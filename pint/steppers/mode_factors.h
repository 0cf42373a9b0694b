/* Private: the factors of a mode whose operator is a polynomial or a rational function of Z = dt J.
 */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_MODE_FACTORS_C_)
#define PINT_STEPPERS_MODE_FACTORS_C_
#include "../kernels/eigen.h"
#include "../kernels/roots.h"
#include "diagonal_solve.h"
#include "tableau.h"

#define PINT_MODE_DEGREE_ PINT_MAX_COUPLED_STAGES

/* A stability function R = P / Q, with Q(x) the product of the 1 - q_k x. */
typedef struct pint_rational_ {
    size_t degree;
    pint_complex q[PINT_MODE_DEGREE_];
    pint_complex P[PINT_MODE_DEGREE_ + 1], Q[PINT_MODE_DEGREE_ + 1];
} pint_rational_;

/* The q_k are the eigenvalues of a, and P is Q (1 + sum_k b a^(k-1) 1 x^k), cut off. */
PINT_COLD_ void pint_stability_polynomials_(pint_rational_ *R, const pint_tableau *t)
{
    const size_t s = t->stages;
    pint_real work[PINT_EIGEN_WORK_SIZE(PINT_MODE_DEGREE_)];
    pint_real powers[2][PINT_MODE_DEGREE_];
    pint_complex values[PINT_MODE_DEGREE_];
    size_t poles = 0;
    PINT_ZERO_(*R);
    for (size_t k = 0; k < s; k++)
        values[k] = pint_complex_(t->a[k * (s + 1)], 0);
    if (!pint_is_lower_(s, t->a, 1))
        pint_eigen(s, t->a, values, NULL, NULL, NULL, work);
    R->Q[0].re = 1;
    for (size_t k = 0; k < s; k++) {
        if (pint_csize_(values[k]) < 100 * PINT_EPSILON)
            continue;
        R->q[poles++] = values[k];
        for (size_t i = poles; i > 0; i--)
            R->Q[i] = pint_csub_(R->Q[i], pint_cmul_(values[k], R->Q[i - 1]));
    }
    memcpy(R->P, R->Q, sizeof R->P);
    pint_fill_(s, 1, powers[0]);
    for (size_t k = 1; k <= s; k++) {
        const pint_real *power = powers[(k + 1) % 2];
        const pint_real term = pint_dot_(s, t->b, power);
        for (size_t i = k; i <= s; i++)
            R->P[i] = pint_cadd_(R->P[i], pint_cscale_(term, R->Q[i - k]));
        for (size_t i = 0; i < s; i++)
            powers[k % 2][i] = pint_dot_(s, t->a + i * s, power);
    }
    R->degree = s;
    while (R->degree > poles && pint_csize_(R->P[R->degree]) < 4 * PINT_EPSILON)
        R->degree--;
}

/* Sets factors `first` on of a mode to (the product of the 1 - q_k x) / c(x), for x = scale J. A
 * leading coefficient that cancels is raised a little: the result is only a preconditioner. */
PINT_COLD_ void pint_set_quotient_(pint_diagonal_ *self, size_t first, size_t mode, size_t degree,
                                   const pint_complex *q, pint_complex *c, pint_real least,
                                   pint_real scale)
{
    pint_complex roots[PINT_MODE_DEGREE_];
    if (pint_csize_(c[degree]) < least * PINT_MATH(sqrt)(PINT_EPSILON)) {
        c[degree] = pint_complex_(least * PINT_MATH(sqrt)(PINT_EPSILON), 0);
        self->inexact = 1;
    }
    pint_polynomial_roots_(degree, c, roots);
    pint_complex constant = c[degree];
    for (size_t k = 0; k < degree; k++)
        constant = pint_cscale_(-pint_max_(pint_cabs_(roots[k]), 1), constant);
    for (size_t k = 0; k < degree; k++) {
        /* x - root = -size (a - x / size), and (1 - q x) / (a - x / size) has these two parts. */
        const pint_real size = pint_max_(pint_cabs_(roots[k]), 1);
        const pint_complex keep = q != NULL ? pint_cscale_(size, q[k]) : pint_complex_(0, 0);
        pint_mode_factor_ factor = {
            pint_cscale_(1 / size, roots[k]), {scale / size, 0}, keep, {1, 0}};
        factor.gain = pint_csub_(factor.gain, pint_cmul_(keep, factor.a));
        if (k == 0) {
            factor.keep = pint_cdiv_(factor.keep, constant);
            factor.gain = pint_cdiv_(factor.gain, constant);
        }
        pint_set_factor_(self, first + k, mode, factor);
    }
}

/* (1 - z R^steps)^-1 for each mode: the product of Q / (Q - w P) over the roots w^steps = z. */
PINT_COLD_ void pint_set_runge_kutta_modes_(pint_diagonal_ *self, const pint_rational_ *R,
                                            size_t steps, pint_real dt)
{
    const pint_real least = pint_csize_(R->P[R->degree]) + pint_csize_(R->Q[R->degree]);
    for (size_t mode = 0; mode < self->basis.modes; mode++) {
        const pint_complex z = pint_mode_delay_(&self->basis, mode);
        const pint_real size = PINT_MATH(pow)(pint_cabs_(z), 1 / (pint_real)steps);
        for (size_t k = 0; k < steps; k++) {
            const pint_real angle =
                (PINT_MATH(atan2)(z.im, z.re) + 2 * PINT_PI * (pint_real)k) / (pint_real)steps;
            const pint_complex w =
                pint_complex_(size * PINT_MATH(cos)(angle), size * PINT_MATH(sin)(angle));
            pint_complex c[PINT_MODE_DEGREE_ + 1];
            for (size_t i = 0; i <= R->degree; i++)
                c[i] = pint_csub_(R->Q[i], pint_cmul_(w, R->P[i]));
            pint_set_quotient_(self, k * R->degree, mode, R->degree, R->q, c, least, dt);
        }
    }
}

PINT_COLD_ size_t pint_numerov_degree_(pint_real gamma)
{
    return gamma > 0 ? 2 : 1;
}

/* The inverse of (1 - z)^2 r(Z) - z Z, with Z = dt^2 A and r as in numerov.h. At z = 1 it is
 * linear. */
PINT_COLD_ void pint_set_numerov_modes_(pint_diagonal_ *self, pint_real gamma, pint_real dt)
{
    const size_t degree = pint_numerov_degree_(gamma);
    for (size_t mode = 0; mode < self->basis.modes; mode++) {
        const pint_complex z = pint_mode_delay_(&self->basis, mode);
        const pint_complex square = pint_cpower_(pint_complex_(1 - z.re, -z.im), 2);
        pint_complex c[3];
        c[0] = square;
        c[1] = pint_csub_(pint_cscale_((pint_real)-1 / 12, square), z);
        c[2] = pint_cscale_(10 * gamma / 12, square);
        pint_set_quotient_(self, 0, mode, degree, NULL, c, PINT_MATH(sqrt)(PINT_EPSILON), dt * dt);
    }
}

#endif
