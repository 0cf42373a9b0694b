/* The options of ParaDiag II, their defaults, and all that comes before an iteration. */
#ifndef PINT_METHODS_PARADIAG_PLAN_H_
#define PINT_METHODS_PARADIAG_PLAN_H_
#include "../core/options.h"
#include "../steppers/averaged_jacobian.h"

/* Equations with memory, in place of a scheme. For n = 1 .. steps, with F = A u + f + g:
 *
 *     sum_(l < n) a[l] M (u_(n-l) - u0) = dt sum_(l < n) b[l] F_(n-l).
 *
 * Each array has problem.steps entries. The run is one window, whose residual costs its square. */
typedef struct pint_memory {
    const pint_real *a, *b;
} pint_memory;

typedef struct pint_paradiag_options {
    /* The default window has two steps for each lane of each worker; four for a tolerance near
     * round-off. A nonlinear problem halves a window that does not converge, and tries again. */
    pint_options common;

    /* 0 < |alpha| <= 1; without GMRES, undamped modes need less than 1/2. Default: negative, and as
     * small as the tolerance asks and round-off allows. */
    pint_real alpha;

    size_t restart; /* of GMRES; default 20, and 100 for |alpha| = 1 */

    /* How far GMRES reduces the residual in a Newton step; default 1e-3, or 1e-2 in float. */
    pint_real newton_tolerance;

    pint_linearisation linearisation;

    /* Solves for u(t_start) = u(t_end), with u0 as the guess. The run is one window, and a linear
     * problem is solved directly. */
    int periodic;

    pint_memory memory;

    /* The monitor sees every step. Otherwise a linear theta scheme may form only the last of a
     * window. */
    int all_steps;
} pint_paradiag_options;

#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_PARADIAG_PLAN_C_)
#define PINT_METHODS_PARADIAG_PLAN_C_
#include "../steppers/averaged_jacobian.h"
#include "../steppers/sheet_gmres.h"
#include "../steppers/toeplitz.h"
#include "head_tail.h"

typedef struct pint_paradiag_ {
    pint_paradiag_options options;
    int by_gmres, nonlinear;
    int tail_only;       /* windows without output inside form only their last state */
    int cuts_at_outputs; /* so that they have none */
    pint_real alpha;
    size_t longest; /* the next window */
    pint_space_time_ window;
    pint_toeplitz_ column;
    pint_averager_ averager;
    pint_sheet_gmres_ gmres;
    pint_real cycle_start; /* the residual at which the cycle of GMRES began */
    pint_real *correction;
    pint_head_tail_ head_tail;

    /* The scheme itself, for the first steps of a multistep scheme. */
    pint_propagator_ propagator;
    pint_stepper_ starter;
    pint_real *starting;
} pint_paradiag_;

PINT_COLD_ int pint_is_one_window_(const pint_paradiag_ *self)
{
    return self->options.periodic || self->options.memory.a != NULL;
}

/* A second alpha takes a second set of factors, which may be dear in a solver of the user's, or
 * where one lane is to save memory. */
PINT_COLD_ int pint_may_shrink_alpha_(const pint_paradiag_ *self)
{
    return self->options.alpha == 0 && self->options.common.lanes != 1 &&
           self->window.run->problem->linear.kind_ != NULL;
}

PINT_COLD_ pint_status pint_check_paradiag_options_(const pint_paradiag_ *self, pint_run_ *run)
{
    const pint_paradiag_options *options = &self->options;
    pint_fault_ *fault = run->fault;
    PINT_TRY_(pint_check_alpha_(options->alpha, 1, fault));
    PINT_REQUIRE_(fault,
                  pint_is_finite_(options->newton_tolerance) && options->newton_tolerance >= 0 &&
                      options->newton_tolerance < 1,
                  "newton_tolerance is %s; it must be between 0 and 1",
                  pint_show_(fault, options->newton_tolerance));
    PINT_REQUIRE_(fault, options->restart <= 10000, "restart is %zu; the most is 10000",
                  options->restart);
    PINT_REQUIRE_(fault, (options->memory.a == NULL) == (options->memory.b == NULL),
                  "memory needs both a and b");
    PINT_REQUIRE_(fault, !options->periodic || (options->alpha == 0 && options->memory.a == NULL),
                  "a periodic problem takes neither an alpha nor a memory");
    PINT_REQUIRE_(
        fault,
        !pint_is_one_window_(self) || run->options.window == 0 ||
            run->options.window == run->problem->steps,
        "a periodic problem, or one with memory, is a single window; leave options.window at 0");
    return PINT_OK;
}

PINT_COLD_ pint_status pint_paradiag_column_(pint_paradiag_ *self, pint_run_ *run)
{
    const pint_problem *problem = run->problem;
    pint_scheme scheme;
    PINT_TRY_(pint_scheme_of_equation_(problem, &scheme, run->fault));
    PINT_TRY_(pint_plan_propagator_(&self->propagator, problem, scheme, pint_most_lanes_(run),
                                    run->fault));
    if (self->options.memory.a != NULL) {
        self->column.kind = PINT_MEMORY_COLUMN_;
        self->column.a = self->options.memory.a;
        self->column.b = self->options.memory.b;
        return PINT_OK;
    }
    PINT_TRY_(pint_choose_column_(&self->column, &self->propagator, run->fault));
    if (self->column.kind == PINT_NUMEROV_COLUMN_)
        self->window.velocities = pint_numerov_velocities_;
    if (!self->options.periodic)
        return PINT_OK;
    PINT_REQUIRE_(
        run->fault,
        self->column.kind != PINT_NUMEROV_COLUMN_ && self->column.formula.steps <= problem->steps,
        "a periodic problem cannot take the scheme %s with %zu steps; take trapezoidal or gauss",
        scheme.name, problem->steps);
    self->column.start_steps = 0;
    self->window.at_once.wrap = 1;
    run->defers_first_output = 1;
    run->iterative = self->nonlinear;
    return PINT_OK;
}

/* With a negative alpha, two steps make one mode. The last state's round-off adds up window by
 * window, so a tolerance with few digits to spare gets half as many. */
PINT_COLD_ pint_status pint_paradiag_default_window_(pint_paradiag_ *self, pint_run_ *run)
{
    const size_t workers = pint_times_(run->team.count, run->network.ranks.count);
    size_t lanes = pint_most_lanes_(run);
    PINT_TRY_(pint_mode_lanes_(run->problem, &lanes, run->fault));
    const size_t full = pint_times_(lanes, workers);
    const size_t modes =
        pint_times_(full, pint_ceil_div_(PINT_DEFAULT_LANES_, pint_more_(full, 1)));
    const int tight = self->tail_only && run->options.tolerance < 100000 * PINT_EPSILON;
    run->options.window = pint_is_one_window_(self)
                              ? run->problem->steps
                              : pint_fewer_(run->problem->steps, pint_times_(tight ? 4 : 2, modes));
    self->cuts_at_outputs = self->tail_only && pint_output_every_(run) >= run->options.window;
    return PINT_OK;
}

PINT_COLD_ pint_status pint_paradiag_plan_(void *method, pint_run_ *run)
{
    pint_paradiag_ *self = (pint_paradiag_ *)method;
    pint_paradiag_options *options = &self->options;
    pint_diagonal_plan_ plan;
    self->nonlinear = run->problem->rhs != NULL;
    self->by_gmres = self->by_gmres && !options->periodic;
    PINT_TRY_(pint_space_time_plan_(&self->window, run));
    PINT_TRY_(pint_check_paradiag_options_(self, run));
    PINT_TRY_(pint_paradiag_column_(self, run));
    self->tail_only = !self->by_gmres && !options->all_steps && !pint_is_one_window_(self) &&
                      pint_has_tail_(&self->column, run->problem);
    if (run->options.window == 0)
        PINT_TRY_(pint_paradiag_default_window_(self, run));
    self->alpha = options->periodic     ? 1
                  : options->alpha != 0 ? options->alpha
                                        : -PINT_MATH(sqrt)(PINT_MATH(sqrt)(PINT_EPSILON));
    self->longest = run->options.window;
    run->has_short_loops = 1;
    if (options->restart == 0)
        options->restart = pint_abs_(self->alpha) == 1 ? 100 : 20;
    if (options->newton_tolerance == 0)
        options->newton_tolerance = sizeof(pint_real) == 4 ? PINT_REAL(0.01) : PINT_REAL(0.001);
    PINT_ZERO_(plan);
    plan.levels = run->options.window;
    plan.with_tail =
        self->tail_only && (pint_has_source_(run->problem) || pint_may_shrink_alpha_(self));
    plan.dense = pint_wants_kronecker_(&options->linearisation, run->problem);
    plan.modes = plan.dense ? plan.levels : pint_circulant_modes_(plan.levels, self->alpha);
    PINT_TRY_(pint_toeplitz_plan_(&self->column, &self->window.at_once, &self->propagator, plan,
                                  pint_most_lanes_(run), &run->team, &run->network, run->fault));
    PINT_TRY_(pint_averager_plan_(&self->averager, &self->window.at_once, &options->linearisation,
                                  run->options.user, run->fault));
    self->propagator.lanes = 1;
    PINT_DIGEST_(run, size_t, options->restart, options->periodic != 0, options->memory.a != NULL,
                 (size_t)self->tail_only);
    PINT_DIGEST_(run, pint_real, options->alpha, options->newton_tolerance);
    pint_digest_linearisation_(run, &options->linearisation);
    return PINT_OK;
}

PINT_COLD_ void pint_paradiag_carve_(void *method, pint_arena_ *arena)
{
    pint_paradiag_ *self = (pint_paradiag_ *)method;
    pint_at_once_ *at_once = &self->window.at_once;
    pint_space_time_carve_(&self->window, arena);
    pint_averager_carve_(&self->averager, arena);
    if (self->by_gmres || self->nonlinear)
        pint_sheet_gmres_carve_(&self->gmres, at_once, self->options.restart, arena);
    else
        self->correction = pint_sheet_carve_(pint_sheets_of_(at_once), arena);
    if (self->tail_only)
        pint_head_tail_carve_(&self->head_tail, &self->window, arena);
    if (self->column.start_steps == 0)
        return;
    pint_stepper_carve_(&self->starter, &self->propagator,
                        pint_team_worker_(&self->window.run->team, 0), arena);
    self->starting = PINT_CARVE_(arena, pint_real, self->propagator.width);
}

/* Forming only the last state leaves round-off that no later iteration sees, so it needs an alpha
 * large enough to keep that within a window's share of the tolerance. The same holds for the later
 * alpha, on an argument that is a part alpha of the state. */
PINT_COLD_ pint_status pint_paradiag_start_(void *method)
{
    pint_paradiag_ *self = (pint_paradiag_ *)method;
    pint_run_ *run = self->window.run;
    pint_at_once_ *at_once = &self->window.at_once;
    const size_t steps = self->options.memory.a != NULL ? run->problem->steps : 0;
    const pint_real share = (pint_real)run->options.window / (pint_real)run->problem->steps;
    const int tunes = self->options.alpha == 0 && !self->nonlinear && !pint_is_one_window_(self);
    PINT_TRY_(pint_check_finite_(steps, self->options.memory.a, "memory", "a", run->fault));
    PINT_TRY_(pint_check_finite_(steps, self->options.memory.b, "memory", "b", run->fault));
    for (size_t row = 0; row < at_once->lead; row++)
        pint_set_row_(pint_sheets_of_(at_once), at_once->u, row, 1, run->state);
    if (self->tail_only || self->options.periodic || tunes)
        PINT_TRY_(pint_probe_operators_(at_once, run->problem));
    if (self->tail_only) {
        const pint_real least =
            PINT_EPSILON * at_once->stiffness / (share * run->options.tolerance);
        if (self->options.alpha == 0 && least < PINT_REAL(0.05))
            self->alpha = -pint_max_(least, -self->alpha / 16);
        self->tail_only = pint_abs_(self->alpha) >= least;
        const pint_real shrink = pint_max_(PINT_MATH(sqrt)(10 * PINT_EPSILON * at_once->stiffness) /
                                               pint_abs_(self->alpha),
                                           20 * least);
        if (pint_may_shrink_alpha_(self) && shrink < PINT_REAL(0.1))
            self->head_tail.shrink = shrink;
    }
    /* Two iterations reach the tolerance, unless round-off, epsilon / alpha, would slow them more.
     */
    if (tunes && !self->tail_only)
        self->alpha = -pint_min_(
            -self->alpha, PINT_MATH(sqrt)(pint_max_(share * run->options.tolerance / 4,
                                                    10000 * PINT_EPSILON * at_once->stiffness)));
    run->report->alpha = self->alpha;
    return PINT_OK;
}

/* The first rank takes one of the steps that start a multistep scheme, which becomes a known row.
 */
PINT_COLD_ pint_status pint_paradiag_start_step_(pint_paradiag_ *self, size_t step)
{
    pint_run_ *run = self->window.run;
    pint_at_once_ *at_once = &self->window.at_once;
    const pint_leg_ leg = {&step, 1, 1, 0};
    pint_copy_(run->n, run->state, self->starting);
    if (run->network.ranks.rank == 0 &&
        pint_advance_(&self->starter, leg, 1, self->starting) == PINT_OK)
        pint_check_state_(self->starter.system.context, run->n, self->starting, step + 1);
    pint_broadcast_(&run->network, 0, self->starting, run->n * sizeof *self->starting);
    PINT_TRY_(pint_output_on_first_rank_(run, step + 1, self->starting));
    pint_reached_(run, step + 1, self->starting);
    pint_set_row_(pint_sheets_of_(at_once), at_once->u, step + 1, 1, run->state);
    run->size = pint_max_(run->size, pint_whole_norm_(run->team.parts, run->n, run->state));
    run->serial_cost += 1;
    run->critical_path += 1;
    return PINT_OK;
}

/* The times of a window, and its modes if the length is new. */
PINT_COLD_ void pint_paradiag_open_(pint_paradiag_ *self, size_t first, size_t levels)
{
    pint_at_once_ *at_once = &self->window.at_once;
    pint_place_levels_(at_once, first, levels);
    for (size_t row = 0; self->options.periodic && row + 1 < at_once->lead; row++) {
        at_once->step[row] = at_once->step[row + levels];
        at_once->t[row] = at_once->t[row + levels];
    }
    if (at_once->diagonal.basis.levels != levels && !at_once->diagonal.plan.dense)
        pint_toeplitz_modes_(at_once, self->alpha);
}

#endif
