/* ParaDiag I: schemes whose matrix in time can be diagonalised, so that all steps of a window are
 * solved at once and directly,
 *
 *     U = (V x I) (Lambda x M - I x A)^-1 (V^-1 x I) b.
 *
 * Round-off grows with cond(V), which the report gives; where it would show, the solve is repeated
 * on the residual. A nonlinear problem repeats it with the averaged Jacobian for A, which is a
 * quasi-Newton iteration and the only case that runs to the tolerance.
 *
 * Maday and Ronquist, "Parallelization in time through tensor-product space-time solvers". */
#ifndef PINT_METHODS_PARADIAG_DIRECT_H_
#define PINT_METHODS_PARADIAG_DIRECT_H_
#include "../core/options.h"
#include "../core/report.h"
#include "../steppers/averaged_jacobian.h"
#include "../steppers/theta.h"
PINT_BEGIN_

typedef struct pint_paradiag_direct_options {
    pint_options common;
    pint_real
        stretch; /* geometric steps only; default: the one that balances truncation and round-off */
    pint_linearisation linearisation;
} pint_paradiag_direct_options;

/* The problem's theta scheme (theta >= 1/2), with steps that grow by the factor 1 + stretch within
 * each window. The default window is as long as round-off allows. Windows also end at each output,
 * so that outputs fall on the problem's own times. */
#define pint_paradiag_geometric PINT_LINK_(paradiag_geometric)
PINT_API_ pint_status pint_paradiag_geometric(const pint_problem *problem,
                                              const pint_paradiag_direct_options *options,
                                              pint_real *result, pint_report *report);
#define pint_paradiag_geometric_workspace PINT_LINK_(paradiag_geometric_workspace)
PINT_API_ size_t pint_paradiag_geometric_workspace(const pint_problem *problem,
                                                   const pint_paradiag_direct_options *options,
                                                   pint_report *report);

/* The boundary value method: central differences, closed by one backward Euler step in each window.
 * It ignores the problem's scheme, and has order 2 for a fixed number of windows. Its transforms
 * cost the square of the window, which by default has at most 512 steps, or 64 in float. */
#define pint_paradiag_bvm PINT_LINK_(paradiag_bvm)
PINT_API_ pint_status pint_paradiag_bvm(const pint_problem *problem,
                                        const pint_paradiag_direct_options *options,
                                        pint_real *result, pint_report *report);
#define pint_paradiag_bvm_workspace PINT_LINK_(paradiag_bvm_workspace)
PINT_API_ size_t pint_paradiag_bvm_workspace(const pint_problem *problem,
                                             const pint_paradiag_direct_options *options,
                                             pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_PARADIAG_DIRECT_C_)
#define PINT_METHODS_PARADIAG_DIRECT_C_
#include "../steppers/averaged_jacobian.h"
#include "../steppers/boundary_value.h"
#include "../steppers/geometric.h"
#include "../theory/stretching.h"
#include "space_time.h"

/* cond(V) epsilon: the most that a default accepts, and the most that refinement can mend. */
#define PINT_COMFORTABLE_ROUND_OFF_ PINT_REAL(1e-4)
#define PINT_HOPELESS_ROUND_OFF_ PINT_REAL(1e-2)

/* The most levels of a dense basis. */
#define PINT_DENSE_LEVELS_ 4096

typedef struct pint_direct_ {
    pint_paradiag_direct_options options;
    pint_space_time_ window;
    pint_problem rows; /* whose states the rows are */
    int is_geometric;
    pint_geometric_ geometric;
    pint_real comfortable; /* the largest cond(V) that a default accepts */
    pint_averager_ averager;
    pint_real *correction;
} pint_direct_;

/* The theory's stretch for `levels` steps, raised until round-off is harmless. */
PINT_COLD_ pint_geometric_ pint_choose_stretch_(const pint_direct_ *self, size_t levels,
                                                pint_real reach)
{
    pint_geometric_ mesh = self->geometric;
    mesh.stretch = self->options.stretch;
    if (mesh.stretch > 0)
        return mesh;
    mesh.stretch = mesh.theta == 1 && self->rows.order != 2
                       ? pint_diffusive_stretch(levels, reach, PINT_EPSILON)
                       : pint_wave_stretch(levels, PINT_MATH(pow)(PINT_EPSILON, PINT_REAL(0.45)));
    while (mesh.stretch < 10 && pint_geometric_bound_(&mesh, levels) > self->comfortable)
        mesh.stretch *= PINT_REAL(1.1);
    return mesh;
}

/* The longest window with harmless round-off whose last step is at most ten times its first. */
PINT_COLD_ size_t pint_geometric_window_(const pint_direct_ *self)
{
    size_t levels = 1;
    for (; levels < pint_fewer_(self->rows.steps, 64); levels++) {
        const pint_geometric_ mesh = pint_choose_stretch_(self, levels + 1, 1000);
        if (pint_stretched_(&mesh, levels) > (self->options.stretch > 0 ? 99 : 9) ||
            pint_geometric_bound_(&mesh, levels + 1) > self->comfortable)
            break;
    }
    return levels;
}

/* V amplifies the error of a solve as it does round-off, and Krylov solves with a Jacobian stop at
 * half the digits. */
PINT_COLD_ pint_real pint_comfortable_condition_(const pint_problem *problem)
{
    const pint_real condition = PINT_COMFORTABLE_ROUND_OFF_ / PINT_EPSILON;
    pint_system_ system;
    PINT_ZERO_(system);
    pint_system_bind_(&system, problem, pint_mode_needs_(), 1);
    return system.nonlinear && system.solver.routes[1] == PINT_BY_PRODUCTS_
               ? PINT_MATH(sqrt)(condition)
               : condition;
}

PINT_COLD_ pint_status pint_geometric_plan_(pint_direct_ *self, pint_run_ *run)
{
    pint_scheme scheme;
    PINT_TRY_(pint_scheme_of_equation_(run->problem, &scheme, run->fault));
    const pint_real stretch = self->options.stretch;
    pint_at_once_ *at_once = &self->window.at_once;
    PINT_REQUIRE_(
        run->fault,
        pint_is_theta_(&scheme) && pint_is_finite_(scheme.parameter_) &&
            scheme.parameter_ >= PINT_REAL(0.5) && scheme.parameter_ <= 1,
        "geometric steps take a scheme with theta from 1/2 to 1, not %s; paradiag takes others",
        scheme.name);
    PINT_REQUIRE_(run->fault, pint_is_finite_(stretch) && stretch >= 0 && stretch <= 100,
                  "stretch is %s; it must be above 0 and at most 100",
                  pint_show_(run->fault, stretch));
    self->geometric.theta = scheme.parameter_;
    self->comfortable = pint_comfortable_condition_(run->problem);
    if (run->options.window == 0)
        run->options.window = pint_geometric_window_(self);
    at_once->equation = pint_geometric_equation_;
    at_once->formulation = &self->geometric;
    at_once->force_lead = scheme.parameter_ < 1 ? 1 : 0;
    return PINT_OK;
}

/* The scheme takes no part, but a faulty one is still a faulty problem. */
PINT_COLD_ pint_status pint_bvm_plan_(pint_direct_ *self, pint_run_ *run)
{
    const size_t steps = run->problem->steps;
    const pint_scheme *scheme = &run->problem->scheme;
    if (scheme->kind_ != NULL && scheme->kind_->check != NULL)
        PINT_TRY_(scheme->kind_->check(scheme, run->problem, run->fault));
    if (run->options.window == 0)
        run->options.window =
            pint_ceil_div_(steps, pint_ceil_div_(steps, sizeof(pint_real) == 4 ? 64 : 512));
    self->window.at_once.equation = pint_bvm_equation_;
    self->window.velocities = run->problem->order == 2 ? pint_bvm_velocities_ : NULL;
    self->rows.order = 1;
    return PINT_OK;
}

PINT_COLD_ pint_status pint_direct_plan_(void *method, pint_run_ *run)
{
    pint_direct_ *self = (pint_direct_ *)method;
    pint_at_once_ *at_once = &self->window.at_once;
    const int kronecker = pint_wants_kronecker_(&self->options.linearisation, run->problem);
    pint_diagonal_plan_ plan;
    PINT_TRY_(pint_space_time_plan_(&self->window, run));
    self->rows = *run->problem;
    PINT_DIGEST_(run, pint_real, self->options.stretch);
    pint_digest_linearisation_(run, &self->options.linearisation);
    run->iterative = run->problem->rhs != NULL;
    PINT_TRY_(self->is_geometric ? pint_geometric_plan_(self, run) : pint_bvm_plan_(self, run));
    PINT_REQUIRE_(run->fault, run->options.window <= PINT_DENSE_LEVELS_,
                  "options.window is %zu; %s takes at most %d steps", run->options.window,
                  run->report->method, PINT_DENSE_LEVELS_);
    at_once->residual = pint_matrix_residual_;
    PINT_TRY_(
        pint_plan_evaluator_(&at_once->propagator, &self->rows, pint_most_lanes_(run), run->fault));
    PINT_ZERO_(plan);
    plan.lead = self->window.velocities != NULL ? 2 : 1;
    plan.levels = run->options.window;
    plan.modes = self->is_geometric || kronecker ? plan.levels : (plan.levels + 1) / 2;
    plan.factors = 1;
    plan.weighed = plan.dense = 1;
    plan.real = self->is_geometric;
    plan.other_lanes = at_once->propagator.lanes;
    PINT_TRY_(pint_diagonal_prepare_(&at_once->diagonal, &self->rows, &plan, pint_most_lanes_(run),
                                     &run->team, &run->network, run->fault));
    return pint_averager_plan_(&self->averager, at_once, &self->options.linearisation,
                               run->options.user, run->fault);
}

PINT_COLD_ void pint_direct_carve_(void *method, pint_arena_ *arena)
{
    pint_direct_ *self = (pint_direct_ *)method;
    pint_space_time_carve_(&self->window, arena);
    pint_averager_carve_(&self->averager, arena);
    self->correction = pint_sheet_carve_(pint_sheets_of_(&self->window.at_once), arena);
}

PINT_COLD_ pint_status pint_direct_start_(void *method)
{
    pint_space_time_ *window = &((pint_direct_ *)method)->window;
    return pint_probe_operators_(&window->at_once, window->run->problem);
}

/* The times, the known rows and, if the length is new, the modes of a window. */
PINT_COLD_ pint_status pint_direct_open_(pint_direct_ *self, size_t first, size_t levels)
{
    pint_run_ *run = self->window.run;
    pint_at_once_ *at_once = &self->window.at_once;
    const pint_basis_ *basis = &at_once->diagonal.basis;
    const int is_new = basis->levels != levels || self->averager.phi != NULL;
    pint_real radius = 0;
    pint_place_levels_(at_once, first, levels);
    pint_set_row_(pint_sheets_of_(at_once), at_once->u, at_once->lead - 1, 1, run->state);
    if (at_once->lead == 2)
        pint_set_row_(pint_sheets_of_(at_once), at_once->u, 0, at_once->dt,
                      run->state + self->rows.size);
    if (self->is_geometric) {
        const int known = pint_is_diffusive_(run->problem, &radius);
        self->geometric = pint_choose_stretch_(
            self, levels, known ? radius * at_once->dt * (pint_real)levels : 1000);
        run->report->stretch = first == 0 ? self->geometric.stretch : run->report->stretch;
        pint_stretch_levels_(&self->geometric, at_once);
    }
    if (is_new && self->is_geometric)
        pint_geometric_modes_(&self->geometric, at_once);
    else if (is_new)
        pint_bvm_modes_(at_once);
    if (basis->condition * PINT_EPSILON <= PINT_HOPELESS_ROUND_OFF_)
        return PINT_OK;
    run->report->condition = basis->condition;
    return PINT_FAIL_(run->fault, PINT_SINGULAR,
                      "the eigenvectors V are ill-conditioned: cond(V) is %s for %zu steps; take a "
                      "shorter window%s",
                      pint_show_(run->fault, basis->condition), levels,
                      self->is_geometric ? " or a larger stretch, or use paradiag_bvm" : "");
}

PINT_COLD_ pint_status pint_direct_window_(void *method, size_t first, size_t last)
{
    pint_direct_ *self = (pint_direct_ *)method;
    pint_space_time_ *window = &self->window;
    pint_run_ *run = window->run;
    const size_t levels =
        (self->is_geometric ? pint_fewer_(last, pint_next_output_(run, first)) : last) - first;
    pint_forecast_ forecast =
        pint_plain_forecast_(run, levels,
                             "the averaged Jacobian is too far from those of the steps: check the "
                             "jacobian, take a shorter window, or use paradiag");
    PINT_TRY_(pint_direct_open_(self, first, levels));
    if (!run->iterative) {
        const pint_real loss = window->at_once.stiffness * window->at_once.diagonal.basis.condition;
        forecast.rate = pint_min_(10 * PINT_EPSILON * loss, PINT_REAL(0.5));
        forecast.advice = "round-off in V is too large: take a shorter window";
    }
    PINT_TRY_(pint_guess_levels_(window));
    PINT_TRY_(pint_begin_levels_(window, &forecast));
    while (!run->stop.done) {
        pint_tally_ tally;
        if (run->iterative)
            PINT_TRY_(pint_average_jacobian_(&self->averager, 0));
        pint_count_diagonal_solve_(window);
        PINT_TRY_(pint_correct_all_(&window->at_once, self->correction, &tally));
        PINT_TRY_(pint_levels_iterated_(window, window->at_once.u, &tally));
    }
    return pint_finish_levels_(window);
}

PINT_COLD_ pint_status pint_direct_geometric_plan_(void *method, pint_run_ *run)
{
    ((pint_direct_ *)method)->is_geometric = 1;
    return pint_direct_plan_(method, run);
}

PINT_DEFINE_METHOD_(paradiag_geometric, "paradiag-geometric", pint_paradiag_direct_options,
                    pint_direct_, options, pint_direct_geometric_plan_, pint_direct_carve_,
                    pint_direct_start_, pint_direct_window_)
PINT_DEFINE_METHOD_(paradiag_bvm, "paradiag-bvm", pint_paradiag_direct_options, pint_direct_,
                    options, pint_direct_plan_, pint_direct_carve_, pint_direct_start_,
                    pint_direct_window_)

#endif
