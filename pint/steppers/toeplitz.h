/* Private: a scheme's steps as a block Toeplitz system K U = b, known by its first block column
 * C_0, C_1, ... The preconditioner P wraps that column around with the weight alpha, so mode j
 * solves with sum_l C_l z_j^l. The column is
 *
 *     a[l] M - dt b[l] J     for theta and multistep schemes, and for memory terms;
 *     I, -R(dt J)            for other Runge-Kutta schemes: the residual is a step minus u;
 *     r, -2 r - Z, r         for Numerov, on u alone. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_STEPPERS_TOEPLITZ_C_)
#define PINT_STEPPERS_TOEPLITZ_C_
#include "all_at_once.h"
#include "mode_factors.h"
#include "multistep.h"
#include "numerov.h"

typedef enum pint_column_kind_ {
    PINT_PENCIL_COLUMN_,
    PINT_MEMORY_COLUMN_,
    PINT_STEP_COLUMN_,
    PINT_NUMEROV_COLUMN_
} pint_column_kind_;

typedef struct pint_toeplitz_ {
    pint_column_kind_ kind;
    pint_scheme scheme;
    pint_multistep_ formula;
    const pint_real *a, *b; /* of a memory column */
    pint_rational_ R;
    size_t start_steps;  /* that the scheme takes in its own way */
    size_t coarse_steps; /* 0, or the steps of a coarse propagator between two rows */
} pint_toeplitz_;

PINT_PRIVATE_ const pint_toeplitz_ *pint_toeplitz_of_(const pint_at_once_ *at_once)
{
    return (const pint_toeplitz_ *)at_once->formulation;
}

/* A memory column reaches back to the start, and acts on u - u0. */
PINT_PRIVATE_ void pint_toeplitz_equation_(const pint_at_once_ *at_once, size_t level,
                                           pint_time_row_ *row)
{
    const pint_toeplitz_ *self = pint_toeplitz_of_(at_once);
    const int memory = self->kind == PINT_MEMORY_COLUMN_;
    row->last = at_once->lead + level;
    row->count = memory ? level + 1 : self->formula.steps + 1;
    row->a = memory ? self->a : self->formula.alpha;
    row->b = memory ? self->b : self->formula.beta;
    row->scale = at_once->dt;
    row->of_start = 0;
    for (size_t l = 0; memory && l < row->count; l++)
        row->of_start += row->a[l];
}

/* x[0] = (the step from x[0]) - x[1] */
PINT_PRIVATE_ pint_status pint_step_rows_(void *context, size_t item, size_t live,
                                          pint_real *const *x, pint_worker_ *worker)
{
    pint_stepper_ *stepper = pint_stepper_at_((const pint_at_once_ *)context, item, live, worker);
    size_t first[PINT_MAX_LANES];
    const pint_leg_ leg = {first, 1, 1, 0};
    memcpy(first, stepper->system.context->step, stepper->system.context->lanes * sizeof *first);
    PINT_TRY_(pint_advance_(stepper, leg, live, x[0]));
    pint_combine_(stepper->system.length, 1, x[0], -1, x[1], x[0]);
    return PINT_OK;
}

/* Sets up a map whose inputs are each unknown row and the `count` - 1 before it, the oldest first.
 */
PINT_PRIVATE_ void pint_map_recent_(pint_at_once_ *at_once, size_t count, pint_real *u,
                                    pint_real *r)
{
    pint_map_ *map = &at_once->diagonal.map;
    pint_map_from_(map, u, 0, r, at_once->lead);
    for (size_t k = 0; k < count; k++) {
        map->in[k].sheet = u;
        map->in[k].first = at_once->lead + 1 - count + k;
    }
}

PINT_PRIVATE_ void pint_step_residual_(pint_at_once_ *at_once, pint_real *u, pint_real *r)
{
    pint_map_recent_(at_once, 2, u, r);
    pint_map_levels_(at_once, at_once->lead, at_once->levels, pint_step_rows_);
}

/* Turns u_(n-1), u_n, u_(n+1) into the two differences around u_n, and samples the source there. */
PINT_PRIVATE_ pint_status pint_numerov_differences_(pint_stepper_ *stepper, pint_real *const *x)
{
    static const pint_real times[] = {-1, 0, 1};
    const size_t n = stepper->system.velocity;
    pint_combine_(n, 1, x[1], -1, x[0], x[0]);
    pint_combine_(n, 1, x[2], -1, x[1], x[2]);
    return pint_sample_stages_(stepper, 3, times);
}

/* The right side of the recurrence at u_n + d2 / 12 - 10 gamma Z d2 / 12, minus M d2. */
PINT_PRIVATE_ pint_status pint_numerov_rows_(void *context, size_t item, size_t live,
                                             pint_real *const *x, pint_worker_ *worker)
{
    const pint_at_once_ *at_once = (const pint_at_once_ *)context;
    pint_stepper_ *stepper = pint_stepper_at_(at_once, item, live, worker);
    pint_system_ *system = &stepper->system;
    const size_t n = system->velocity;
    const pint_real gamma = stepper->scheme.parameter_;
    pint_real *d2 = x[2];
    PINT_TRY_(pint_numerov_differences_(stepper, x));
    pint_combine_(n, 1, x[2], -1, x[0], d2);
    PINT_TRY_(pint_add_linear_(&system->terms, -10 * gamma * at_once->dt * at_once->dt / 12, d2,
                               NULL, x[0]));
    PINT_TRY_(pint_unweigh_(system, x[0]));
    pint_combine_(n, (pint_real)1 / 12, d2, 1, x[0], x[0]);
    pint_combine_(n, 1, x[0], 1, x[1], x[1]);
    PINT_TRY_(pint_numerov_right_side_(system, gamma, x[1], x[0]));
    return pint_add_mass_(&system->terms, -1, d2, x[0], x[0]);
}

PINT_PRIVATE_ void pint_numerov_residual_(pint_at_once_ *at_once, pint_real *u, pint_real *r)
{
    pint_map_recent_(at_once, 3, u, r);
    pint_map_levels_(at_once, at_once->lead, at_once->levels, pint_numerov_rows_);
}

PINT_PRIVATE_ pint_status pint_numerov_velocity_rows_(void *context, size_t item, size_t live,
                                                      pint_real *const *x, pint_worker_ *worker)
{
    const pint_at_once_ *at_once = (const pint_at_once_ *)context;
    pint_stepper_ *stepper = pint_stepper_at_(at_once, item, live, worker);
    PINT_TRY_(pint_numerov_differences_(stepper, x));
    PINT_TRY_(pint_numerov_velocity_(&stepper->system, x[1], x[2], x[0], x[3]));
    pint_scale_(stepper->system.velocity, 1 / at_once->dt, x[3], x[0]);
    return PINT_OK;
}

PINT_PRIVATE_ void pint_numerov_velocities_(pint_at_once_ *at_once, pint_real *u, pint_real *v)
{
    pint_map_recent_(at_once, 3, u, v);
    pint_map_levels_(at_once, at_once->lead, at_once->levels, pint_numerov_velocity_rows_);
}

PINT_PRIVATE_ void pint_theta_formula_(pint_multistep_ *formula, pint_real theta)
{
    formula->steps = 1;
    formula->alpha[0] = 1;
    formula->alpha[1] = -1;
    formula->beta[0] = theta;
    formula->beta[1] = 1 - theta;
    formula->looks_back = theta != 1;
}

PINT_PRIVATE_ pint_status pint_choose_step_column_(pint_toeplitz_ *self, pint_fault_ *fault)
{
    pint_real buffer[PINT_TABLEAU_STORAGE];
    PINT_REQUIRE_(
        fault, self->scheme.kind_->tableau != NULL,
        "the scheme %s cannot be diagonalised here; take a Runge-Kutta scheme, such as trapezoidal",
        self->scheme.name);
    const pint_tableau tableau = self->scheme.kind_->tableau(&self->scheme, buffer);
    PINT_REQUIRE_(fault, tableau.stages <= PINT_MODE_DEGREE_,
                  "a diagonalised scheme may have at most %d stages, not %zu", PINT_MODE_DEGREE_,
                  tableau.stages);
    self->kind = PINT_STEP_COLUMN_;
    pint_stability_polynomials_(&self->R, &tableau);
    return PINT_OK;
}

/* The column of a zeroed `self` for a scheme. An operator without `apply` can only be stepped. */
PINT_PRIVATE_ pint_status pint_choose_column_(pint_toeplitz_ *self,
                                              const pint_propagator_ *propagator,
                                              pint_fault_ *fault)
{
    const pint_scheme *scheme = &propagator->scheme;
    const pint_operator *linear = &propagator->problem->linear;
    self->scheme = *scheme;
    if (scheme->kind_ == pint_numerov_kind_()) {
        self->kind = PINT_NUMEROV_COLUMN_;
        self->start_steps = 1;
    } else if (scheme->kind_ == pint_multistep_kind_()) {
        pint_multistep_describe_(&self->formula, scheme);
        self->start_steps = self->formula.start_order > 0 ? self->formula.steps - 1 : 0;
    } else if (pint_is_theta_(scheme) && (pint_applies_(linear) || !pint_is_given_(linear))) {
        pint_theta_formula_(&self->formula, scheme->parameter_);
    } else {
        return pint_choose_step_column_(self, fault);
    }
    return PINT_OK;
}

/* Sets up the equations for the column. The plan has its levels and modes, and its basis. */
PINT_COLD_ pint_status pint_toeplitz_plan_(const pint_toeplitz_ *self, pint_at_once_ *at_once,
                                           const pint_propagator_ *propagator,
                                           pint_diagonal_plan_ plan, size_t most_lanes,
                                           const pint_team_ *team, pint_network_ *network,
                                           pint_fault_ *fault)
{
    pint_problem rows = *propagator->problem;
    at_once->formulation = self;
    at_once->propagator = *propagator;
    plan.lead = plan.factors = 1;
    plan.weighed = self->kind != PINT_STEP_COLUMN_;
    if (self->kind == PINT_STEP_COLUMN_) {
        at_once->residual = pint_step_residual_;
        plan.factors = pint_times_(self->R.degree, pint_more_(self->coarse_steps, 1));
    } else if (self->kind == PINT_NUMEROV_COLUMN_) {
        at_once->residual = pint_numerov_residual_;
        plan.lead = 2;
        plan.factors = pint_numerov_degree_(self->scheme.parameter_);
        rows.order = 1;
    } else {
        at_once->residual = pint_matrix_residual_;
        at_once->equation = pint_toeplitz_equation_;
        plan.lead = pint_more_(self->formula.steps, 1);
        at_once->force_lead = self->formula.looks_back ? plan.lead : 0;
        PINT_TRY_(
            pint_plan_evaluator_(&at_once->propagator, propagator->problem, most_lanes, fault));
    }
    plan.other_lanes = at_once->propagator.lanes;
    plan.level = at_once->propagator.level = propagator->level;
    return pint_diagonal_prepare_(&at_once->diagonal, &rows, &plan, most_lanes, team, network,
                                  fault);
}

/* Makes P the alpha-circulant for the current levels. */
PINT_PRIVATE_ void pint_toeplitz_modes_(pint_at_once_ *at_once, pint_real alpha)
{
    const pint_toeplitz_ *self = pint_toeplitz_of_(at_once);
    pint_diagonal_ *diagonal = &at_once->diagonal;
    pint_time_row_ row;
    pint_use_circulant_(&diagonal->basis, at_once->levels, alpha);
    if (self->kind == PINT_STEP_COLUMN_)
        pint_set_runge_kutta_modes_(diagonal, &self->R, pint_more_(self->coarse_steps, 1),
                                    at_once->dt);
    if (self->kind == PINT_NUMEROV_COLUMN_)
        pint_set_numerov_modes_(diagonal, self->scheme.parameter_, at_once->dt);
    if (at_once->equation == NULL)
        return;
    pint_toeplitz_equation_(at_once, at_once->levels - 1, &row);
    for (size_t mode = 0; mode < diagonal->basis.modes; mode++) {
        const pint_complex z = pint_mode_delay_(&diagonal->basis, mode);
        pint_complex a = pint_complex_(0, 0);
        pint_complex b = a;
        for (size_t l = row.count; l-- > 0;) {
            a = pint_cadd_(pint_cmul_(a, z), pint_complex_(row.a[l], 0));
            b = pint_cadd_(pint_cmul_(b, z), pint_complex_(row.scale * row.b[l], 0));
        }
        /* A consistent scheme has a = 0 at z = 1, and round-off must not hide that. */
        if (self->kind == PINT_PENCIL_COLUMN_ && z.re == 1 && z.im == 0)
            a.re = 0;
        pint_set_pencil_(diagonal, mode, a, b);
    }
}

#endif
