/* Private: the last level alone of an alpha-circulant solve whose only right side is a start x. For
 * a step u+ = R u on N levels,
 *
 *     T x = R^N (1 - alpha R^N)^-1 x = (1 / alpha) mean_j (z_j R) (1 - z_j R)^-1 x.
 *
 * Every mode has the same right side, and only a sum of the modes is wanted, so nothing is
 * transformed. This file has it for the theta method, where with a_j = 1 - z_j and
 * b_j = dt (theta + (1 - theta) z_j),
 *
 *     R (1 - z_j R)^-1 = (dt / b_j) (a_j M - b_j J)^-1 M - (1 - theta) (dt / b_j) I.
 *
 * The sum cancels to a part alpha of its terms, so its round-off is 1 / alpha times a solve's. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_TAIL_C_)
#define PINT_STEPPERS_TAIL_C_
#include "../problem/fan_solve.h"
#include "toeplitz.h"

typedef struct pint_tail_ {
    pint_at_once_ *at_once;
    pint_stepper_ single;                 /* applies A and M to one state */
    pint_complex *a, *b, *in[2], *out[2]; /* per mode: the solves of problem.size rows */
    pint_real identity[2];                /* the weights of u and v in themselves */
    pint_real *sides;                     /* M x; for second order, M v and A u */
    pint_real *sums;                      /* per group of this rank */
    size_t first_group;
} pint_tail_;

PINT_PRIVATE_ int pint_has_tail_(const pint_toeplitz_ *column, const pint_problem *problem)
{
    return problem->rhs == NULL && column->kind == PINT_PENCIL_COLUMN_ &&
           pint_is_theta_(&column->scheme) && column->scheme.parameter_ >= PINT_REAL(0.5);
}

PINT_COLD_ void pint_tail_carve_(pint_tail_ *self, pint_at_once_ *at_once, pint_arena_ *arena)
{
    const pint_diagonal_ *diagonal = &at_once->diagonal;
    pint_propagator_ single = at_once->propagator;
    pint_complex **const arrays[] = {&self->a,     &self->b,      &self->in[0],
                                     &self->in[1], &self->out[0], &self->out[1]};
    const size_t groups =
        pint_ceil_div_(diagonal->stride / diagonal->lanes, diagonal->sheets.network->ranks.count);
    self->at_once = at_once;
    single.lanes = 1;
    pint_stepper_carve_(&self->single, &single, pint_team_worker_(diagonal->sheets.team, 0), arena);
    for (size_t k = 0; k < 6; k++)
        *arrays[k] = PINT_CARVE_(arena, pint_complex, diagonal->stride);
    self->sides = pint_carve_reals_(arena, diagonal->sheets.columns, 1);
    self->sums = pint_carve_reals_(arena, groups, diagonal->sheets.columns);
}

/* For the diagonal solve's current basis, with its alpha scaled by `shrink`. Each pencil is scaled
 * to (s M - A). In a second-order problem s = (a / b)^2, the solve gives the mode's v, and its u is
 * (u + b v) / a. */
PINT_PRIVATE_ void pint_tail_prepare_(pint_tail_ *self, pint_real shrink)
{
    const pint_real theta = pint_toeplitz_of_(self->at_once)->scheme.parameter_;
    const pint_real dt = self->at_once->dt;
    const pint_diagonal_ *diagonal = &self->at_once->diagonal;
    const pint_basis_ *basis = &diagonal->basis;
    const int second = diagonal->problem.order == 2;
    const pint_complex one = pint_complex_(1, 0);
    const pint_real nearer = PINT_MATH(pow)(shrink, 1 / (pint_real)basis->levels);
    self->identity[0] = self->identity[1] = 0;
    for (size_t j = 0; j < diagonal->stride; j++) {
        const pint_complex z =
            pint_cscale_(nearer, pint_mode_delay_(basis, pint_fewer_(j, basis->modes - 1)));
        const pint_complex a = pint_csub_(one, z);
        const pint_complex b =
            pint_complex_(dt * (theta + (1 - theta) * z.re), dt * (1 - theta) * z.im);
        const pint_complex ratio = pint_cdiv_(a, b);
        const pint_real part =
            j < basis->modes ? pint_mode_weight_(basis, j) * dt / (shrink * basis->alpha) : 0;
        const pint_complex weight = pint_cscale_(part, pint_cdiv_(z, b));
        self->a[j] = second ? pint_cmul_(ratio, ratio) : ratio;
        self->b[j] = one;
        self->in[1][j] = pint_cdiv_(one, b);
        self->in[0][j] = second ? pint_cdiv_(ratio, b) : self->in[1][j];
        self->out[0][j] = second ? pint_cdiv_(weight, ratio) : weight;
        self->out[1][j] = weight;
        self->identity[0] += (second ? pint_cdiv_(weight, a).re : 0) - (1 - theta) * weight.re;
        self->identity[1] -= (1 - theta) * weight.re;
    }
}

PINT_PRIVATE_ pint_status pint_tail_group_(void *context, size_t index, pint_worker_ *worker)
{
    const pint_tail_ *self = (const pint_tail_ *)context;
    const pint_diagonal_ *diagonal = &self->at_once->diagonal;
    const size_t n = diagonal->problem.size;
    const size_t mode = (self->first_group + index) * diagonal->lanes;
    const pint_shifts_ shifts = {self->a + mode, self->b + mode, diagonal->lanes};
    pint_real *sums = self->sums + index * diagonal->sheets.columns;
    pint_system_ *system = &diagonal->systems[worker->index];
    pint_real *x[PINT_MAP_ARRAYS_];
    pint_map_arrays_(&diagonal->map, worker, x);
    const pint_fan_ fan = {diagonal->sheets.columns / n,
                           {self->sides, self->sides + n},
                           {sums, sums + n},
                           {self->in[0] + mode, self->in[1] + mode},
                           {self->out[0] + mode, self->out[1] + mode},
                           x[0],
                           x[1]};
    system->context->live = pint_fewer_(diagonal->lanes, diagonal->basis.modes - mode);
    return pint_solve_fan_(&system->solver, shifts, &fan);
}

/* y = T x on every rank, with the groups summed in order. */
PINT_PRIVATE_ void pint_tail_apply_(pint_tail_ *self, const pint_real *x, pint_real *y)
{
    const pint_diagonal_ *diagonal = &self->at_once->diagonal;
    const pint_sheets_ *sheets = &diagonal->sheets;
    const pint_ranks *ranks = &sheets->network->ranks;
    const size_t n = diagonal->problem.size;
    const size_t v = sheets->columns - n;
    const size_t groups = pint_ceil_div_(diagonal->basis.modes, diagonal->lanes);
    self->first_group = pint_share_(groups, ranks->count, ranks->rank);
    const size_t own = pint_share_(groups, ranks->count, ranks->rank + 1) - self->first_group;
    pint_system_ *single = &self->single.system;
    single->context->t[0] = self->at_once->t[0];
    single->context->step[0] = self->at_once->step[0];
    single->context->dt = self->at_once->dt;
    if (own > 0 && pint_sheets_fault_(sheets)->status == PINT_OK &&
        pint_add_mass_(&single->terms, 1, x + v, NULL, self->sides) == PINT_OK && v > 0)
        pint_add_linear_(&single->terms, 1, x, NULL, self->sides + n);
    pint_for_each_(sheets->team, own, pint_tail_group_, self);
    pint_scale_(n, self->identity[0], x, y);
    pint_scale_(v, self->identity[1], x + n, y + n);
    pint_receive_from_previous_(sheets->network, y, sheets->columns * sizeof *y);
    for (size_t g = 0; g < own && pint_sheets_fault_(sheets)->status == PINT_OK; g++)
        pint_combine_(sheets->columns, 1, self->sums + g * sheets->columns, 1, y, y);
    /* The other workers have read these, and will have let go of them by the next time. */
    for (size_t i = 0; own > 1 && i < sheets->columns; i += 8)
        PINT_PREFETCH_(self->sides + i, 1);
    pint_pass_and_share_(sheets->network, y, sheets->columns * sizeof *y);
}

#endif
