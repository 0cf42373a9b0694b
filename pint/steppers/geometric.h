/* Private: theta steps of sizes dt_n = mu^n dt_0, as (B x M - D x J) U = b. The eigenvalues of D^-1
 * B are 1 / (theta dt_n), and with k = (1 - theta) / theta its eigenvectors V and their inverse are
 * lower triangular Toeplitz matrices with first columns
 *
 *     p_n = p_(n-1) (1 + k mu^n) / (1 - mu^n),    q_n = q_(n-1) (mu^(n-1) + k mu) / (mu^n - 1). */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_GEOMETRIC_C_)
#define PINT_STEPPERS_GEOMETRIC_C_
#include "all_at_once.h"

typedef struct pint_geometric_ {
    pint_real theta, stretch; /* mu = 1 + stretch */
    pint_real first_dt;
} pint_geometric_;

/* mu^n - 1 */
PINT_COLD_ pint_real pint_stretched_(const pint_geometric_ *self, size_t n)
{
    return PINT_MATH(expm1)((pint_real)n * PINT_MATH(log1p)(self->stretch));
}

/* Moves p and q on to index n. */
PINT_COLD_ void pint_geometric_columns_(const pint_geometric_ *self, size_t n, pint_real *p,
                                        pint_real *q)
{
    const pint_real k = (1 - self->theta) / self->theta;
    const pint_real growth = pint_stretched_(self, n);
    *p *= -(1 + k * (1 + growth)) / growth;
    *q *= (1 + pint_stretched_(self, n - 1) + k * (1 + self->stretch)) / growth;
}

/* |V|_1 |V^-1|_1, a little above the condition, and known without the matrices. */
PINT_COLD_ pint_real pint_geometric_bound_(const pint_geometric_ *self, size_t levels)
{
    const pint_real hopeless = 1 / PINT_EPSILON;
    pint_real p = 1, q = 1;
    pint_real p_sum = 1, q_sum = 1;
    for (size_t n = 1; n < levels && p_sum < hopeless && q_sum < hopeless; n++) {
        pint_geometric_columns_(self, n, &p, &q);
        p_sum += pint_abs_(p);
        q_sum += pint_abs_(q);
    }
    return pint_min_(p_sum, hopeless) * pint_min_(q_sum, hopeless);
}

PINT_COLD_ pint_real pint_geometric_step_(const pint_geometric_ *self, size_t level)
{
    return self->first_dt * (1 + pint_stretched_(self, level));
}

PINT_COLD_ void pint_geometric_equation_(const pint_at_once_ *at_once, size_t level,
                                         pint_time_row_ *row)
{
    const pint_geometric_ *self = (const pint_geometric_ *)at_once->formulation;
    row->last = at_once->lead + level;
    row->count = 2;
    row->own[0][0] = 1;
    row->own[0][1] = -1;
    row->own[1][0] = self->theta;
    row->own[1][1] = 1 - self->theta;
    row->a = row->own[0];
    row->b = row->own[1];
    row->scale = pint_geometric_step_(self, level);
    row->of_start = 0;
}

/* Moves the inner levels of a window to their geometric times. */
PINT_COLD_ void pint_stretch_levels_(pint_geometric_ *self, pint_at_once_ *at_once)
{
    const pint_real length = at_once->dt * (pint_real)at_once->levels;
    const pint_real total = pint_stretched_(self, at_once->levels);
    self->first_dt = length * self->stretch / total;
    for (size_t n = 1; n < at_once->levels; n++)
        at_once->t[n] = at_once->t[0] + length * pint_stretched_(self, n) / total;
}

/* Mode j solves with M - theta dt_j J, so the forward transform is diag(theta dt) V^-1 D^-1. */
PINT_COLD_ void pint_geometric_modes_(const pint_geometric_ *self, pint_at_once_ *at_once)
{
    pint_basis_ *basis = &at_once->diagonal.basis;
    const size_t n = at_once->levels;
    pint_real p = 1, q = 1;
    memset(basis->V, 0, n * n * sizeof *basis->V);
    memset(basis->V_inverse, 0, n * n * sizeof *basis->V);
    for (size_t d = 0; d < n; d++) {
        for (size_t j = 0; j + d < n; j++) {
            basis->V[(j + d) * n + j].re = p;
            basis->V_inverse[(j + d) * n + j].re = q;
        }
        pint_geometric_columns_(self, d + 1, &p, &q);
        basis->values[d] = pint_complex_(self->theta * pint_geometric_step_(self, d), 0);
    }
    pint_measure_eigenvectors_(basis, n);
    for (size_t j = 0; j < n; j++) {
        pint_complex *row = basis->V_inverse + j * n;
        pint_real later = 0;
        for (size_t i = j + 1; i-- > 0;) {
            later = (row[i].re - (1 - self->theta) * later) / self->theta;
            row[i].re = later * basis->values[j].re / pint_geometric_step_(self, i);
        }
    }
    pint_use_eigenvectors_(basis, n);
    for (size_t j = 0; j < n; j++)
        pint_set_pencil_(&at_once->diagonal, j, pint_complex_(1, 0), basis->values[j]);
}

#endif
