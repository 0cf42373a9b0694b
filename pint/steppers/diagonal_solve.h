/* Private: the three steps that every diagonalising method shares: transform to the modes in time,
 * solve each mode by itself, and transform back. Modes run in lanes, threads and ranks.
 *
 * The inverse of a mode's operator is a product of factors
 *
 *     keep I + gain (a M - b J)^-1 M,
 *
 * where the first leaves out the last M if the residual is already weighed by it. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_DIAGONAL_SOLVE_C_)
#define PINT_STEPPERS_DIAGONAL_SOLVE_C_
#include "../problem/complex_solve.h"
#include "row_map.h"
#include "time_basis.h"

typedef struct pint_mode_factor_ {
    pint_complex a, b, keep, gain;
} pint_mode_factor_;

/* What a method asks of the solve. */
typedef struct pint_diagonal_plan_ {
    size_t lead, levels; /* rows before the unknown ones, and the most of those */
    size_t modes;        /* the most */
    size_t factors;      /* per mode */
    int weighed;         /* one factor is then a plain solve */
    int dense;           /* the basis */
    int real;            /* every factor is (1, b) with a real b */
    int with_tail;       /* the solves of tail.h alternate with these */
    size_t other_lanes;  /* that the owner uses with the same map */
    size_t level;        /* that the callbacks are told */
} pint_diagonal_plan_;

typedef struct pint_diagonal_ {
    pint_diagonal_plan_ plan;
    pint_problem problem; /* whose states are the rows */
    pint_needs_ needs;
    size_t lanes;
    size_t stride; /* the most modes, in whole groups of lanes */
    pint_sheets_ sheets;
    pint_map_ map;
    pint_basis_ basis;
    pint_complex *a, *b, *keep, *gain; /* [factor][mode] */
    int inexact;                       /* the factors of some mode are only close to its inverse */
    pint_system_ *systems;             /* per worker */
    pint_real *re, *im;
} pint_diagonal_;

PINT_PRIVATE_ pint_needs_ pint_mode_needs_(void)
{
    pint_needs_ needs;
    PINT_ZERO_(needs);
    needs.complex_shifts = 1;
    needs.lane_shifts = needs.shared_jacobian = 1;
    return needs;
}

/* Lowers `lanes` to as many modes as pay to be solved together. */
PINT_PRIVATE_ pint_status pint_mode_lanes_(const pint_problem *problem, size_t *lanes,
                                           pint_fault_ *fault)
{
    return pint_system_plan_(problem, pint_mode_needs_(), lanes, fault);
}

PINT_COLD_ pint_status pint_check_alpha_(pint_real alpha, int may_be_one, pint_fault_ *fault)
{
    const pint_real size = pint_abs_(alpha);
    PINT_REQUIRE_(fault,
                  pint_is_finite_(size) && (size == 0 || size >= 100 * PINT_EPSILON) &&
                      (may_be_one ? size <= 1 : size < 1),
                  "alpha is %s; its size must be at least %s and %s 1, and is best well below 1/2",
                  pint_show_(fault, alpha), pint_show_(fault, 100 * PINT_EPSILON),
                  may_be_one ? "at most" : "below");
    return PINT_OK;
}

/* Each worker keeps the factors of all its modes, across iterations and windows. */
PINT_PRIVATE_ pint_status pint_diagonal_prepare_(pint_diagonal_ *self, const pint_problem *problem,
                                                 const pint_diagonal_plan_ *plan, size_t most_lanes,
                                                 const pint_team_ *team, pint_network_ *network,
                                                 pint_fault_ *fault)
{
    PINT_ZERO_(*self);
    self->plan = *plan;
    self->problem = *problem;
    self->needs = pint_mode_needs_();
    self->lanes = most_lanes;
    PINT_TRY_(pint_mode_lanes_(problem, &self->lanes, fault));
    const size_t groups = pint_ceil_div_(plan->modes, self->lanes);
    const size_t each = pint_ceil_div_(pint_ceil_div_(groups, network->ranks.count), team->count);
    self->stride = pint_times_(groups, self->lanes);
    self->plan.real = plan->real && self->lanes == 1 && problem->rhs == NULL;
    self->needs.shifts = self->plan.real ? each : 0;
    self->needs.complex_shifts =
        self->plan.real ? 0 : pint_times_(each, plan->with_tail ? 2 : plan->factors);
    pint_sheets_plan_(&self->sheets, team, network, pint_state_size_(problem),
                      plan->lead + plan->levels, pint_more_(self->lanes, plan->other_lanes));
    return PINT_OK;
}

PINT_COLD_ void pint_mode_system_carve_(void *context, void *object, size_t index,
                                        pint_arena_ *arena)
{
    const pint_diagonal_ *self = (const pint_diagonal_ *)context;
    pint_system_ *system = (pint_system_ *)object;
    pint_system_bind_(system, &self->problem, self->needs, self->lanes);
    system->context->level = self->plan.level;
    system->context->worker = pint_team_worker_(self->sheets.team, index);
    pint_system_carve_(system, arena);
}

PINT_PRIVATE_ size_t pint_mode_workers_(const pint_diagonal_ *self)
{
    return pint_fewer_(self->sheets.team->count, self->stride / self->lanes);
}

PINT_COLD_ void pint_diagonal_carve_(pint_diagonal_ *self, pint_arena_ *arena)
{
    const size_t factors = pint_times_(self->stride, self->plan.factors);
    pint_system_ spare;
    pint_sheets_carve_(&self->sheets, arena);
    pint_map_carve_(&self->map, &self->sheets, pint_more_(self->lanes, self->plan.other_lanes),
                    arena);
    pint_basis_carve_(&self->basis, &self->sheets, self->plan.lead, self->plan.dense, arena);
    self->a = PINT_CARVE_(arena, pint_complex, factors);
    self->b = PINT_CARVE_(arena, pint_complex, factors);
    self->keep = PINT_CARVE_(arena, pint_complex, factors);
    self->gain = PINT_CARVE_(arena, pint_complex, factors);
    self->systems = (pint_system_ *)pint_carve_each_(arena, pint_mode_workers_(self), sizeof spare,
                                                     &spare, pint_mode_system_carve_, self);
    self->re = pint_sheet_carve_(&self->sheets, arena);
    self->im = pint_sheet_carve_(&self->sheets, arena);
}

/* Sets a factor of a mode. Idle lanes repeat the last mode. */
PINT_PRIVATE_ void pint_set_factor_(pint_diagonal_ *self, size_t factor, size_t mode,
                                    pint_mode_factor_ value)
{
    const size_t end = mode + 1 == self->basis.modes ? self->stride : mode + 1;
    for (size_t at = factor * self->stride + mode; at < factor * self->stride + end; at++) {
        self->a[at] = value.a;
        self->b[at] = value.b;
        self->keep[at] = value.keep;
        self->gain[at] = value.gain;
    }
}

/* Makes (a M - b J)^-1 a mode's only factor. */
PINT_PRIVATE_ void pint_set_pencil_(pint_diagonal_ *self, size_t mode, pint_complex a,
                                    pint_complex b)
{
    const pint_mode_factor_ factor = {a, b, {0, 0}, {1, 0}};
    pint_set_factor_(self, 0, mode, factor);
}

/* The time and step that the modes' callbacks are told. */
PINT_PRIVATE_ void pint_set_mode_time_(pint_diagonal_ *self, pint_real t, pint_real dt, size_t step)
{
    for (size_t w = 0; w < pint_mode_workers_(self); w++) {
        pint_context_ *context = self->systems[w].context;
        context->dt = dt;
        for (size_t l = 0; l < self->lanes; l++) {
            context->t[l] = t;
            context->step[l] = step;
        }
    }
}

/* Applies the factor whose shifts start at `at` to x[0] + i x[1]; x[2] and x[3] are scratch. */
PINT_PRIVATE_ pint_status pint_apply_factor_(const pint_diagonal_ *self, pint_system_ *system,
                                             size_t at, int weigh, pint_real *const *x)
{
    const pint_shifts_ shifts = {self->a + at, self->b + at, self->lanes};
    const pint_shifts_ weights = {self->keep + at, self->gain + at, self->lanes};
    for (size_t part = 0; part < 2; part++) {
        const pint_real *weighed = x[part];
        if (weigh)
            PINT_TRY_(pint_weigh_(system, &weighed, x[2 + part]));
        pint_copy_(system->length, weighed, x[2 + part]);
    }
    PINT_TRY_(pint_system_solve_complex_(system, shifts, x[2], x[3]));
    for (size_t from = 0; from < system->length; from += system->terms.length) {
        const pint_pair_ y = pint_pair_of_(x[0] + from, x[1] + from);
        pint_mix_(system, weights, y, pint_pair_of_(x[2] + from, x[3] + from), y);
    }
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_solve_modes_(void *context, size_t mode, size_t live,
                                            pint_real *const *x, pint_worker_ *worker)
{
    const pint_diagonal_ *self = (const pint_diagonal_ *)context;
    const pint_shifts_ first = {self->a + mode, self->b + mode, self->lanes};
    pint_system_ *system = &self->systems[worker->index];
    system->context->live = live;
    /* Or a mode would depend on those that its worker had before. */
    system->terms.reach = system->terms.least_reach;
    if (self->plan.real)
        return pint_system_solve_(system, self->b[mode].re, x[0], x[0]);
    if (self->plan.weighed && self->plan.factors == 1 && self->gain[mode].re == 1 &&
        self->gain[mode].im == 0)
        return pint_system_solve_complex_(system, first, x[0], x[1]);
    for (size_t k = 0; k < self->plan.factors; k++)
        PINT_TRY_(pint_apply_factor_(self, system, k * self->stride + mode,
                                     k > 0 || !self->plan.weighed, x));
    return PINT_OK;
}

/* r = P^-1 r on the unknown rows; the others become zero. */
PINT_PRIVATE_ void pint_diagonal_solve_(pint_diagonal_ *self, pint_real *r)
{
    pint_transform_(&self->basis, pint_chunk_to_modes_, r, self->re, self->im);
    pint_map_from_(&self->map, self->re, 0, self->re, 0);
    self->map.in[1].sheet = self->map.out[1].sheet = self->im;
    pint_map_rows_(&self->map, self->basis.modes, self->lanes, pint_solve_modes_, self);
    pint_transform_(&self->basis, pint_chunk_to_levels_, r, self->re, self->im);
    pint_keep_only_(&self->sheets, r, pint_span_of_(self->plan.lead, self->basis.levels, 1));
}

#endif
