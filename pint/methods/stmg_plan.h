/* The options of space-time and parabolic multigrid, their defaults, and the hierarchy of levels.
 */
#ifndef PINT_METHODS_STMG_PLAN_H_
#define PINT_METHODS_STMG_PLAN_H_
#include "../core/options.h"
#include "../problem/levels.h"

/* How the residuals of the steps 2j - 1, 2j and 2j + 1 make that of coarse step j. */
typedef enum pint_time_restriction {
    PINT_PAIR_SUM = 0, /* 1, 1, 0: the count of V-cycles does not depend on the mesh */
    PINT_TRANSPOSED    /* 1/2, 1, 1/2: the transpose of the interpolation, for two levels */
} pint_time_restriction;

typedef struct pint_stmg_options {
    pint_options common; /* by default a window holds up to 16 MiB of states */

    /* Default: down to one step, or for parabolic multigrid to the last grid. Surplus levels are
     * trimmed. */
    size_t levels;
    size_t sweeps;    /* steps before and after the correction; default 2, and 1 for parabolic
                            multigrid */
    pint_real weight; /* of block Jacobi; default 1/2 */
    pint_time_restriction restriction;
    pint_levels space;
} pint_stmg_options;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_STMG_PLAN_C_)
#define PINT_METHODS_STMG_PLAN_C_
#include "stmg_level.h"

typedef struct pint_stmg_ {
    pint_stmg_options options; /* with the defaults filled in */
    pint_run_ *run;
    int pointwise; /* parabolic multigrid: time is never coarsened */
    pint_real theta;
    size_t count, used; /* levels in a full window, and in the current one */
    pint_stmg_level_ *levels;
    pint_real *fetched; /* states of one level that a rank needs for those of the next */
    pint_real *scratch; /* two states for each worker */
} pint_stmg_;

/* The grid of the level below one that is on `grid` with steps of `stride`. Space is coarsened
 * where the smoother damps its high frequencies as well as those in time. */
PINT_COLD_ size_t pint_next_grid_(const pint_stmg_ *self, size_t grid, size_t stride)
{
    const pint_levels *space = &self->options.space;
    const pint_real dt = pint_step_size_(self->run->problem) * (pint_real)stride;
    return grid < space->count && (self->pointwise ||
                                   dt * space->level[grid].finer_diffusion >= PINT_REAL(0.70710678))
               ? grid + 1
               : grid;
}

PINT_COLD_ pint_status pint_describe_stmg_level_(const pint_stmg_ *self, size_t grid,
                                                 pint_stmg_level_ *level)
{
    pint_run_ *run = self->run;
    const pint_problem *problem = &level->problem;
    pint_needs_ needs;
    PINT_ZERO_(*level);
    PINT_ZERO_(needs);
    level->run = run;
    level->theta = self->theta;
    level->problem = pint_problem_on_grid_(run->problem, &self->options.space, grid);
    level->n = pint_state_size_(problem);
    needs.forces = needs.stagewise = 1;
    needs.shifts = 1;
    needs.jacobian_products = self->pointwise;
    const pint_operator *op = problem->rhs != NULL ? &problem->jacobian : &problem->linear;
    if (!pint_has_equation_(problem))
        return PINT_FAIL_(run->fault, PINT_MISSING_CALLBACK,
                          "each level in space needs rhs or linear");
    if (self->pointwise &&
        (op->kind_ == NULL || pint_is_given_(&problem->mass) || problem->order == 2))
        return PINT_FAIL_(run->fault, PINT_MISSING_CALLBACK,
                          "pointwise smoothing needs a first-order problem with a built-in "
                          "operator or jacobian, and no mass matrix; use stmg");
    return pint_plan_helper_(&level->propagator, problem, needs, pint_most_lanes_(run), run->fault);
}

PINT_COLD_ pint_status pint_settle_stmg_options_(pint_stmg_ *self, pint_run_ *run)
{
    pint_stmg_options *options = &self->options;
    pint_scheme scheme;
    PINT_TRY_(pint_scheme_of_equation_(run->problem, &scheme, run->fault));
    pint_fault_ *fault = run->fault;
    PINT_TRY_(pint_require_equation_(run));
    PINT_TRY_(pint_refuse_sweep_guess_(run));
    self->theta = scheme.parameter_;
    PINT_REQUIRE_(fault,
                  pint_is_theta_(&scheme) && pint_is_finite_(self->theta) &&
                      self->theta >= PINT_REAL(0.5) && self->theta <= 1,
                  "%s takes a scheme with theta from 1/2 to 1, not %s; mgrit takes any",
                  run->report->method, scheme.name);
    PINT_REQUIRE_(
        fault, pint_is_finite_(options->weight) && options->weight >= 0 && options->weight <= 1,
        "weight is %s; it must be above 0 and at most 1", pint_show_(fault, options->weight));
    PINT_REQUIRE_(fault, options->sweeps <= 1000, "sweeps is %zu; the most is 1000",
                  options->sweeps);
    PINT_REQUIRE_(fault, (unsigned)options->restriction <= (unsigned)PINT_TRANSPOSED,
                  "restriction names none");
    PINT_TRY_(pint_check_levels_(run->problem, &options->space, fault));
    for (size_t i = 0; !self->pointwise && i < options->space.count; i++)
        PINT_REQUIRE_(
            fault,
            pint_is_finite_(options->space.level[i].finer_diffusion) &&
                options->space.level[i].finer_diffusion > 0,
            "stmg needs space.level[%zu].finer_diffusion, nu / h^2, to tell when to coarsen", i);
    options->sweeps = options->sweeps > 0 ? options->sweeps : self->pointwise ? 1 : 2;
    options->weight = options->weight > 0 ? options->weight : PINT_REAL(0.5);
    PINT_DIGEST_(run, size_t, options->sweeps, (size_t)options->restriction, options->space.count);
    PINT_DIGEST_(run, pint_real, options->weight);
    return PINT_OK;
}

/* The most levels for a window of that many steps. */
PINT_COLD_ size_t pint_stmg_levels_(const pint_stmg_ *self, size_t steps)
{
    size_t count = self->pointwise ? self->options.space.count + 1 : 1;
    for (; !self->pointwise && steps > 1; steps /= 2)
        count++;
    return self->options.levels > 0 ? pint_fewer_(count, self->options.levels) : count;
}

PINT_COLD_ pint_status pint_stmg_plan_(void *method, pint_run_ *run)
{
    pint_stmg_ *self = (pint_stmg_ *)method;
    pint_stmg_level_ level;
    self->run = run;
    PINT_TRY_(pint_settle_stmg_options_(self, run));
    for (size_t grid = self->options.space.count + 1; grid-- > 0;)
        PINT_TRY_(pint_describe_stmg_level_(self, grid, &level));
    const size_t fitting =
        pint_more_(pint_states_in_budget_(run), 2 * level.propagator.lanes * run->team.count);
    if (run->options.window == 0)
        run->options.window =
            pint_fewer_(run->problem->steps, pint_times_(fitting, run->network.ranks.count));
    self->count = pint_stmg_levels_(self, run->options.window);
    pint_report_levels_(run, self->count, self->options.levels);
    run->report->slices = run->options.window;
    run->report->lanes = level.propagator.lanes;
    return PINT_OK;
}

PINT_COLD_ pint_status pint_parabolic_mg_plan_(void *method, pint_run_ *run)
{
    ((pint_stmg_ *)method)->pointwise = 1;
    return pint_stmg_plan_(method, run);
}

PINT_COLD_ void pint_stmg_carve_(void *method, pint_arena_ *arena)
{
    pint_stmg_ *self = (pint_stmg_ *)method;
    const pint_run_ *run = self->run;
    const size_t ranks = run->network.ranks.count;
    pint_stmg_level_ spare;
    size_t grid = 0;
    size_t above = 0;
    self->fetched = PINT_CARVE_(
        arena, pint_real, pint_times_(pint_ceil_div_(run->options.window, ranks) + 4, run->n));
    self->scratch = pint_carve_reals_(arena, 2 * run->team.count, run->n);
    self->levels = PINT_CARVE_(arena, pint_stmg_level_, self->count);
    for (size_t l = 0; l < self->count; l++) {
        pint_stmg_level_ *level = self->levels != NULL ? &self->levels[l] : &spare;
        if (pint_describe_stmg_level_(self, grid, level) != PINT_OK)
            return;
        level->propagator.level = l;
        level->stride = self->pointwise ? 1 : (size_t)1 << l;
        level->space = grid > above ? &self->options.space.level[above] : NULL;
        pint_stmg_level_carve_(level, pint_ceil_div_(run->options.window / level->stride, ranks),
                               arena);
        above = grid;
        grid = pint_next_grid_(self, grid, level->stride);
    }
}

PINT_COLD_ pint_status pint_stmg_start_(void *method)
{
    const pint_stmg_ *self = (const pint_stmg_ *)method;
    return pint_check_level_values_(&self->options.space, self->run->fault);
}

#endif
