/* Private: the exponential by its Chebyshev series, for eigenvalues of size at most rho on an axis:
 *
 *     imaginary, z = rho t:      exp(t A) = sum_k J_k(z) S_k,
 *                                S_(k+1) = 2 (A / rho) S_k + S_(k-1);
 *     negative, z = rho t / 2:   exp(t A) = sum_k exp(-z) I_k(z) T_k,
 *                                T_(k+1) = 2 (I + 2 A / rho) T_k - T_(k-1);
 *
 * where all terms but the first count twice. A mode off the interval makes the S_k or T_k grow,
 * which is how it is found out.
 *
 * Tal-Ezer and Kosloff, "An accurate and efficient scheme for propagating the time dependent
 * Schroedinger equation". */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_CHEBYSHEV_EXPONENTIAL_C_)
#define PINT_STEPPERS_CHEBYSHEV_EXPONENTIAL_C_
#include "../kernels/sum.h"
#include "exponential_flow.h"

/* Enough terms for the largest z of a substep on either axis. */
#define PINT_CHEBYSHEV_TERMS_ 640
#define PINT_CHEBYSHEV_REACH_(imaginary) ((pint_real)((imaginary) ? 480 : 3000))

/* The coefficients by Miller's downward recurrence, scaled so that the series is right at A = 0.
 * Returns their number. */
PINT_PRIVATE_ size_t pint_chebyshev_coefficients_(int imaginary, pint_real z, pint_real *c)
{
    const pint_real reach = imaginary ? z + 16 * PINT_MATH(cbrt)(z) : 11 * PINT_MATH(sqrt)(z);
    const size_t count = (size_t)reach + 24;
    pint_real later = 0;
    pint_real sum = 0;
    c[count - 1] = 1;
    for (size_t k = count - 1; k > 0; k--) {
        c[k - 1] = 2 * (pint_real)k / z * c[k] + (imaginary ? -later : later);
        if (pint_abs_(c[k - 1]) > 1)
            pint_scale_(count - k + 1, 1 / pint_abs_(c[k - 1]), c + k - 1, c + k - 1);
        later = c[k];
    }
    for (size_t k = 0; k < count; k += imaginary ? 2 : 1)
        sum += k == 0 ? c[k] : 2 * c[k];
    pint_scale_(count, 2 / sum, c, c);
    c[0] /= 2;
    return count;
}

/* Sums the series until the terms that are left, at the size of the last, are within the tolerance.
 */
PINT_PRIVATE_ pint_status pint_chebyshev_substep_(pint_flow_ *self, size_t count,
                                                  pint_real tolerance, pint_real *u)
{
    const size_t n = self->n;
    const int imaginary = self->options.axis == PINT_IMAGINARY_AXIS;
    const pint_real scale = (imaginary ? 1 : 2) / self->options.radius;
    const pint_real size = pint_whole_norm_(self->parts, n, u);
    const pint_real *c = self->coefficients;
    pint_real *terms[] = {self->vectors, self->vectors + n};
    pint_real *slope = self->vectors + 2 * n;
    pint_real largest = size;
    pint_real round_off = 0;
    pint_sum_ sum;
    sum.count = 0;
    pint_copy_(n, u, terms[0]);
    pint_scale_(n, c[0], u, u);
    for (size_t k = 1; k < count; k++) {
        const pint_real twice = k > 1 ? 2 : 1;
        pint_real *next = terms[k % 2];
        PINT_TRY_(pint_flow_slope_(self, terms[1 - k % 2], slope));
        pint_add_term_(&sum, twice * scale, slope);
        pint_add_term_(&sum, imaginary ? 0 : twice, terms[1 - k % 2]);
        pint_add_term_(&sum, imaginary ? 1 : -1, k > 1 ? next : NULL);
        pint_take_sum_(&sum, n, next);
        pint_combine_(n, c[k], next, 1, u, u);
        if (k % 8 != 0 && k + 1 < count)
            continue;
        pint_real tail = 0;
        const pint_real norm = pint_whole_norm_(self->parts, n, next);
        if (!pint_is_finite_(norm) && k <= 8)
            return pint_flow_not_finite_(self);
        if (!pint_is_finite_(norm) || norm * pint_abs_(c[k]) * PINT_EPSILON > size)
            break;
        largest = pint_max_(largest, norm);
        round_off = pint_max_(round_off, 8 * PINT_EPSILON * norm * pint_abs_(c[k]));
        for (size_t j = k; j < count; j++)
            tail += pint_abs_(c[j]);
        if (4 * tail * largest <= tolerance * size) {
            self->round_off +=
                round_off /
                pint_max_(size, pint_min_(pint_whole_norm_(self->parts, n, u), largest));
            return PINT_OK;
        }
    }
    return PINT_FAIL_(pint_flow_fault_(self), PINT_DIVERGED,
                      "the Chebyshev series cannot reach its tolerance: the spectrum leaves the "
                      "axis, or the radius %s; take a Krylov way",
                      pint_show_(pint_flow_fault_(self), self->options.radius));
}

/* The spectral radius by the power method, two products at a time since eigenvalues may come in
 * pairs. It falls short, so a tenth is added. */
PINT_PRIVATE_ pint_status pint_estimate_radius_(pint_flow_ *self)
{
    pint_real *x = self->vectors;
    pint_real *y = x + self->n;
    pint_real growth[2] = {0, 0};
    pint_fill_irregular_(self->n, x);
    for (size_t k = 0; k < 40; k++) {
        const pint_real length = pint_length_(self->parts, self->n, x);
        PINT_TRY_(pint_flow_slope_(self, x, y));
        growth[k % 2] = length > 0 ? pint_length_(self->parts, self->n, y) / length : 0;
        if (!pint_is_finite_(growth[k % 2]))
            return pint_flow_not_finite_(self);
        pint_scale_(self->n, growth[k % 2] > PINT_REAL_MIN ? 1 / growth[k % 2] : 0, y, x);
    }
    self->options.radius = PINT_REAL(1.1) * PINT_MATH(sqrt)(growth[0]) * PINT_MATH(sqrt)(growth[1]);
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_chebyshev_flow_(pint_flow_ *self, pint_real t, pint_real tolerance,
                                               pint_real *u)
{
    const int imaginary = self->options.axis == PINT_IMAGINARY_AXIS;
    if (self->options.radius == 0)
        PINT_TRY_(pint_estimate_radius_(self));
    self->options.radius = pint_max_(self->options.radius, PINT_REAL(1e-3) / t);
    const pint_real z = self->options.radius * t / (imaginary ? 1 : 2);
    const pint_real substeps = PINT_MATH(ceil)(z / PINT_CHEBYSHEV_REACH_(imaginary));
    if (substeps > (pint_real)self->options.max_substeps)
        return pint_too_many_substeps_(self);
    const size_t count = pint_chebyshev_coefficients_(imaginary, z / substeps, self->coefficients);
    for (size_t k = 0;
         k < (size_t)substeps && pint_whole_norm_(self->parts, self->n, u) >= PINT_REAL_MIN; k++)
        PINT_TRY_(pint_chebyshev_substep_(self, count, tolerance / substeps, u));
    return PINT_OK;
}

#endif
