/* Private: the exponential from a Krylov space with the basis V and the Hessenberg matrix H, in
 * substeps.
 *
 * The polynomial space of A gives |u| V exp(t H) e_1. Its error is the integral of the residual
 * over the substep. Saad, "Analysis of some Krylov subspace approximations to the matrix
 * exponential operator".
 *
 * The space of (M - gamma A)^-1 M gives the same with (I - H^-1) / gamma for H, in a dimension that
 * does not depend on the stiffness. Its error is the change from one dimension to the next. Van den
 * Eshof and Hochbruck, "Preconditioning Lanczos approximations to the matrix exponential". */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_KRYLOV_EXPONENTIAL_C_)
#define PINT_STEPPERS_KRYLOV_EXPONENTIAL_C_
#include "../kernels/eigen.h"
#include "../kernels/exponential.h"
#include "exponential_flow.h"

/* Two columns of coefficients, a matrix, and the most that is done with it. */
PINT_COLD_ size_t pint_small_work_size_(size_t dimension)
{
    const size_t m = dimension + 1;
    const pint_band dense = {m, m, m, 0, 0};
    return 2 * m + m * m +
           pint_more_(pint_more_(pint_exponential_work_size(m), pint_lu_size(&dense)),
                      2 * m + 4 * m * m + PINT_EIGEN_WORK_SIZE(m));
}

PINT_COLD_ pint_real *pint_small_matrix_(const pint_flow_ *self)
{
    return self->small_work + 2 * (self->options.dimension + 1);
}

PINT_COLD_ pint_real *pint_small_scratch_(const pint_flow_ *self)
{
    return pint_small_matrix_(self) + (self->options.dimension + 1) * (self->options.dimension + 1);
}

PINT_COLD_ pint_real pint_hessenberg_at_(const pint_flow_ *self, size_t i, size_t j)
{
    return i <= j + 1 ? self->hessenberg[j * (self->options.dimension + 1) + i] : 0;
}

/* Adds a dimension: of A's space, or with gamma > 0 of the inverted one. */
PINT_COLD_ pint_status pint_grow_space_(pint_flow_ *self, pint_real gamma)
{
    pint_arnoldi_ *arnoldi = &self->arnoldi;
    pint_system_ *system = &self->stepper.system;
    const size_t j = arnoldi->count;
    const pint_real *v = pint_arnoldi_vector_(arnoldi, j);
    pint_real *w = pint_arnoldi_vector_(arnoldi, j + 1);
    pint_real *column = self->hessenberg + j * (self->options.dimension + 1);
    pint_real known = 0;
    if (gamma > 0) {
        PINT_TRY_(pint_weigh_(system, &v, w));
        PINT_TRY_(pint_system_solve_(system, gamma, v, w));
    } else {
        PINT_TRY_(pint_flow_slope_(self, v, w));
    }
    pint_fill_(j + 1, 0, column);
    /* Twice, since the estimates trust the basis to be orthogonal. */
    for (int pass = 0; pass < 2; pass++) {
        column[j + 1] = pint_orthogonalise_(arnoldi, arnoldi->solution, &known);
        for (size_t i = 0; i <= j; i++)
            column[i] += arnoldi->solution[i].re;
    }
    if (!pint_is_finite_(known + column[j + 1]))
        return pint_flow_not_finite_(self);
    arnoldi->exhausted = j + 1 == pint_whole_size_(&self->problem) ||
                         column[j + 1] <= pint_max_(PINT_EPSILON * known, PINT_REAL_MIN);
    pint_scale_(self->n, arnoldi->exhausted ? 0 : 1 / column[j + 1], w, w);
    arnoldi->count++;
    system->context->worker->counts.krylov_iterations++;
    return PINT_OK;
}

/* y = exp(tau H) e_1. Returns the error for a vector of length 1: one more row gathers the
 * integral. */
PINT_COLD_ pint_real pint_polynomial_column_(const pint_flow_ *self, pint_real tau, pint_real *y)
{
    const size_t m = self->arnoldi.count;
    pint_real *E = pint_small_matrix_(self);
    for (size_t i = 0; i <= m; i++)
        for (size_t j = 0; j <= m; j++)
            E[i * (m + 1) + j] = j < m ? pint_hessenberg_at_(self, i, j) : 0;
    if (pint_exponential(m + 1, tau, E, E, pint_small_scratch_(self)) != PINT_OK)
        return PINT_REAL_MAX;
    pint_get_lane_(m, m + 1, 0, E, y);
    if (self->arnoldi.exhausted)
        return 0;
    return pint_max_(pint_abs_(E[m * (m + 1)]), tau * pint_hessenberg_at_(self, m, m - 1) *
                                                    pint_abs_(y[m - 1]) / (pint_real)m);
}

/* y = f(H) e_1 with f(x) = exp(ratio (1 - 1 / x)), through the eigenvectors. Returns their
 * condition. */
PINT_COLD_ pint_real pint_column_by_eigenvectors_(const pint_flow_ *self, pint_real ratio,
                                                  pint_real *y)
{
    const size_t m = self->arnoldi.count;
    pint_real *H = pint_small_matrix_(self);
    pint_complex *values = (pint_complex *)(void *)pint_small_scratch_(self);
    pint_complex *V = values + m;
    pint_complex *V_inverse = V + m * m;
    pint_real condition = PINT_REAL_MAX;
    for (size_t i = 0; i < m * m; i++)
        H[i] = pint_hessenberg_at_(self, i / m, i % m);
    if (pint_eigen(m, H, values, V, V_inverse, &condition,
                   (pint_real *)(void *)(V_inverse + m * m)) != PINT_OK)
        return PINT_REAL_MAX;
    pint_fill_(m, 0, y);
    for (size_t k = 0; k < m; k++) {
        /* A value lost in round-off belongs to a mode too stiff to survive. */
        if (pint_csize_(values[k]) < 100 * PINT_EPSILON)
            continue;
        const pint_complex z = pint_cdiv_(pint_complex_(ratio, 0), values[k]);
        const pint_real size = PINT_MATH(exp)(pint_min_(ratio - z.re, 80));
        const pint_complex weight =
            pint_cmul_(pint_complex_(size * PINT_MATH(cos)(z.im), -size * PINT_MATH(sin)(z.im)),
                       V_inverse[k * m]);
        for (size_t i = 0; i < m; i++)
            y[i] += pint_cmul_(V[i * m + k], weight).re;
    }
    return condition;
}

/* The same by scaling and squaring. Returns the norm of the exponent, which round-off follows. */
PINT_COLD_ pint_real pint_column_by_squaring_(const pint_flow_ *self, pint_real ratio, pint_real *y)
{
    const size_t m = self->arnoldi.count;
    const pint_band band = {m, 1, m, 0, 0};
    pint_real *E = pint_small_matrix_(self);
    pint_lu lu;
    pint_lu_begin(&lu, &band, pint_small_scratch_(self));
    for (size_t i = 0; i < m * m; i++) {
        if (i / m <= i % m + 1)
            pint_lu_add(&lu, i / m, i % m,
                        pint_complex_(pint_hessenberg_at_(self, i / m, i % m), 0));
        E[i] = i % (m + 1) == 0 ? -1 : 0;
    }
    if (pint_lu_factor(&lu) != PINT_OK)
        return PINT_REAL_MAX;
    pint_lu_solve(&lu, m, m, E, NULL);
    for (size_t i = 0; i < m; i++)
        E[i * (m + 1)] += 1;
    const pint_real norm = 1 + ratio * pint_norm_(m * m, E);
    if (pint_exponential(m, ratio, E, E, pint_small_scratch_(self)) != PINT_OK)
        return PINT_REAL_MAX;
    pint_get_lane_(m, m, 0, E, y);
    return norm;
}

/* Whichever way has less round-off, which it returns. */
PINT_COLD_ pint_real pint_inverted_column_(const pint_flow_ *self, pint_real ratio, pint_real *y)
{
    const pint_real condition = pint_column_by_eigenvectors_(self, ratio, y);
    if (condition <= 30)
        return PINT_EPSILON * condition;
    const pint_real norm = pint_column_by_squaring_(self, ratio, y);
    return PINT_EPSILON * (norm <= condition ? norm : pint_column_by_eigenvectors_(self, ratio, y));
}

/* Leaves the coefficients for the longest substep up to *tau whose error is within rate times its
 * length. */
PINT_COLD_ pint_status pint_polynomial_substep_(pint_flow_ *self, pint_real rate, pint_real *tau)
{
    pint_arnoldi_ *arnoldi = &self->arnoldi;
    while (pint_arnoldi_can_grow_(arnoldi)) {
        PINT_TRY_(pint_grow_space_(self, 0));
        if (arnoldi->count % 6 == 0 && pint_arnoldi_can_grow_(arnoldi) &&
            pint_polynomial_column_(self, *tau, self->small_work) <= rate * *tau)
            return PINT_OK;
    }
    for (int tries = 0; tries < 300; tries++, *tau *= tries < 4 ? PINT_REAL(0.8) : PINT_REAL(0.5))
        if (pint_polynomial_column_(self, *tau, self->small_work) <= rate * *tau)
            return PINT_OK;
    return pint_too_many_substeps_(self);
}

/* The same, or *tau = 0 if the space is too small. Gamma is a power of 2, so that few shifts serve
 * all lengths. Two small changes in a row are asked for, since the first dimensions may see none of
 * the slow modes. */
PINT_COLD_ pint_status pint_inverted_substep_(pint_flow_ *self, pint_real rate, pint_real *tau)
{
    pint_arnoldi_ *arnoldi = &self->arnoldi;
    pint_real *y = self->small_work;
    pint_real *before = y + self->options.dimension + 1;
    int exponent = 0;
    int calm = 0;
    pint_real least = 1;
    (void)PINT_MATH(frexp)(*tau, &exponent);
    const pint_real gamma = PINT_MATH(ldexp)(1, exponent - 4);
    while (pint_arnoldi_can_grow_(arnoldi)) {
        PINT_TRY_(pint_grow_space_(self, gamma));
        const size_t m = arnoldi->count;
        pint_real noise = pint_inverted_column_(self, *tau / gamma, y);
        if (noise > PINT_REAL(0.01))
            pint_fill_(m, 1, y);
        before[m - 1] = 0;
        pint_combine_(m, 1, y, -1, before, before);
        const pint_real change = pint_length_(NULL, m, before);
        /* A small change that no longer falls is the round-off of the solves. */
        if (change <= 1000 * PINT_EPSILON && change > least)
            noise = pint_max_(noise, change);
        least = pint_min_(least, change);
        calm = noise <= PINT_REAL(0.01) && m > 2 && change <= pint_max_(rate * *tau, 4 * noise)
                   ? calm + 1
                   : 0;
        pint_copy_(m, y, before);
        if (calm == 2 || (arnoldi->exhausted && noise <= PINT_REAL(0.01))) {
            self->round_off += noise;
            return PINT_OK;
        }
    }
    *tau = 0;
    return PINT_OK;
}

/* After a substep that worked at once. */
PINT_COLD_ pint_real pint_substep_growth_(const pint_flow_ *self, int inverted)
{
    if (!inverted)
        return PINT_REAL(1.2);
    return 2 * self->arnoldi.count <= self->options.dimension ? 2 : 1;
}

/* The error bounds are in the 2-norm, and so hold for the largest entry too. */
PINT_COLD_ pint_status pint_krylov_flow_(pint_flow_ *self, int inverted, pint_real t,
                                         pint_real tolerance, pint_real *u)
{
    pint_arnoldi_ *arnoldi = &self->arnoldi;
    const pint_real size = pint_whole_norm_(self->parts, self->n, u);
    pint_real left = t;
    for (size_t substep = 0; left > 0; substep++) {
        const pint_real length = pint_length_(self->parts, self->n, u);
        const pint_real tried =
            self->substep > 0 && self->substep < PINT_REAL(0.999) * left ? self->substep : left;
        pint_real tau = tried;
        if (!pint_is_finite_(length))
            return pint_flow_not_finite_(self);
        if (length < PINT_REAL_MIN)
            return PINT_OK;
        if (substep == self->options.max_substeps)
            return pint_too_many_substeps_(self);
        pint_copy_(self->n, u, arnoldi->basis);
        pint_arnoldi_start_(arnoldi, length);
        PINT_TRY_((inverted ? pint_inverted_substep_ : pint_polynomial_substep_)(
            self,
            tolerance / t *
                pint_max_(size / length, 1 / (pint_real)pint_whole_size_(&self->problem)),
            &tau));
        if (tau < tried)
            self->substep = tau > 0 ? tau : tried / 2;
        else if (tried < left)
            self->substep *= pint_substep_growth_(self, inverted);
        if (tau == 0)
            continue;
        pint_fill_(self->n, 0, u);
        for (size_t j = 0; j < arnoldi->count; j++)
            pint_combine_(self->n, length * self->small_work[j], pint_arnoldi_vector_(arnoldi, j),
                          1, u, u);
        left -= tau;
    }
    return PINT_OK;
}

#endif
