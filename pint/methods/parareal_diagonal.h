/* Parareal with diagonalisation. Both variants are Parareal's iteration with one part replaced.
 *
 * The diagonalised coarse-grid correction ties the start of the correction to its end, and solves
 * it on all slices at once. For alpha <= rho / (1 + rho) it keeps Parareal's rate rho. Wu, "Toward
 * parallel coarse grid correction for the parareal algorithm".
 *
 * The diagonalised coarse solver takes for G the fine steps themselves, with the start
 * alpha v_J + (1 - alpha) u, and solves them at once. It carries every frequency, so the rate is
 * alpha on diffusion and at most 2 alpha N / (1 + alpha) on waves. Gander and Wu, "A
 * diagonalization-based parareal algorithm for dissipative and wave propagation problems". */
#ifndef PINT_METHODS_PARAREAL_DIAGONAL_H_
#define PINT_METHODS_PARAREAL_DIAGONAL_H_
#include "parareal.h"
PINT_BEGIN_

/* G must be a Runge-Kutta scheme on an equation: the problem's, or coarse.model. */
#define pint_parareal_diag_cgc PINT_LINK_(parareal_diag_cgc)
PINT_API_ pint_status pint_parareal_diag_cgc(const pint_problem *problem,
                                             const pint_parareal_options *options,
                                             pint_real *result, pint_report *report);
#define pint_parareal_diag_cgc_workspace PINT_LINK_(parareal_diag_cgc_workspace)
PINT_API_ size_t pint_parareal_diag_cgc_workspace(const pint_problem *problem,
                                                  const pint_parareal_options *options,
                                                  pint_report *report);

/* For a Runge-Kutta scheme; `coarse` must be left empty. Memory grows with the steps in a slice, of
 * which there are by default at most 64. With stiff trapezoidal steps their number should be even.
 */
#define pint_parareal_diag_coarse PINT_LINK_(parareal_diag_coarse)
PINT_API_ pint_status pint_parareal_diag_coarse(const pint_problem *problem,
                                                const pint_parareal_options *options,
                                                pint_real *result, pint_report *report);
#define pint_parareal_diag_coarse_workspace PINT_LINK_(parareal_diag_coarse_workspace)
PINT_API_ size_t pint_parareal_diag_coarse_workspace(const pint_problem *problem,
                                                     const pint_parareal_options *options,
                                                     pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_PARAREAL_DIAGONAL_C_)
#define PINT_METHODS_PARAREAL_DIAGONAL_C_
#include "../steppers/tail.h"
#include "diagonal_correction.h"
#include "parareal.h"

typedef struct pint_diag_cgc_ {
    pint_parareal_ parareal; /* first, so that Parareal's functions take the whole */
    pint_diagonal_correction_ correction;
} pint_diag_cgc_;

PINT_COLD_ void pint_diag_cgc_correct_(pint_parareal_ *parareal, pint_tally_ *tally)
{
    pint_diag_cgc_ *self = (pint_diag_cgc_ *)(void *)parareal;
    pint_slices_ *slices = &parareal->slices;
    if (pint_correct_diagonally_(&self->correction) != PINT_OK)
        return;
    for (size_t i = 0; i < slices->own; i++)
        pint_accept_slice_(slices, i, tally);
    tally->least = 0;
    pint_take_over_(slices);
    pint_pass_on_(slices);
}

PINT_COLD_ void pint_diag_cgc_open_(pint_parareal_ *parareal, pint_forecast_ *forecast)
{
    pint_diag_cgc_ *self = (pint_diag_cgc_ *)(void *)parareal;
    pint_parareal_open_(parareal, forecast);
    pint_diagonal_correction_open_(&self->correction, 0, forecast);
    pint_copy_(parareal->run->n, parareal->run->state, self->correction.head);
}

PINT_COLD_ pint_status pint_diag_cgc_plan_(void *method, pint_run_ *run)
{
    pint_diag_cgc_ *self = (pint_diag_cgc_ *)method;
    pint_parareal_ *parareal = &self->parareal;
    parareal->is_diagonalised = 1;
    PINT_TRY_(pint_parareal_plan_(method, run));
    parareal->open = pint_diag_cgc_open_;
    parareal->correct = pint_diag_cgc_correct_;
    return pint_diagonal_correction_plan_(&self->correction, &parareal->slices, &parareal->coarse,
                                          parareal->options.alpha);
}

PINT_COLD_ void pint_diag_cgc_carve_(void *method, pint_arena_ *arena)
{
    pint_parareal_carve_(method, arena);
    pint_diagonal_correction_carve_(&((pint_diag_cgc_ *)method)->correction, arena);
}

typedef struct pint_diag_coarse_ {
    pint_parareal_ parareal; /* first, as above */
    pint_real alpha;
    pint_network_ alone; /* a rank crosses its slices by itself */
    pint_toeplitz_ column;
    pint_at_once_ at_once;
    pint_averager_ averager;
    int has_tail;
    pint_tail_ tail;
    pint_real *d, *anchor;
    pint_real *starts; /* the last argument of G on each slice */
} pint_diag_coarse_;

/* G(u) = v_J. A linear G is (1 - alpha) T u plus a constant, so after the first time only its
 * change is computed, and round-off shrinks with that. */
PINT_COLD_ pint_status pint_diag_coarse_cross_(pint_parareal_ *parareal, size_t i,
                                               const pint_real *u, int again)
{
    pint_diag_coarse_ *self = (pint_diag_coarse_ *)(void *)parareal;
    pint_run_ *run = parareal->run;
    pint_at_once_ *at_once = &self->at_once;
    const size_t *bounds = parareal->slices.bounds + i;
    pint_real *g = parareal->coarse.u;
    size_t iterations = 0;
    pint_place_levels_(at_once, bounds[0], bounds[1] - bounds[0]);
    if (at_once->diagonal.basis.levels != at_once->levels) {
        pint_toeplitz_modes_(at_once, self->alpha);
        if (self->has_tail)
            pint_tail_prepare_(&self->tail, 1);
    }
    pint_scale_(run->n, 1 - self->alpha, u, self->anchor);
    if (self->has_tail && again) {
        pint_combine_(run->n, 1, u, -1, self->starts + i * run->n, self->anchor);
        pint_tail_apply_(&self->tail, self->anchor, g);
        pint_combine_(run->n, 1 - self->alpha, g, 1, parareal->coarse_u + i * run->n, g);
    } else if (self->has_tail && !pint_has_source_(run->problem)) {
        pint_tail_apply_(&self->tail, self->anchor, g);
    } else {
        pint_fill_levels_(at_once, 1, u);
        PINT_TRY_(pint_quasi_newton_(&self->averager, self->d, 0, &iterations));
        pint_mean_row_(pint_sheets_of_(at_once), at_once->u, pint_span_of_(at_once->levels, 1, 1),
                       g);
    }
    pint_copy_(run->n, u, self->starts + i * run->n);
    PINT_TRY_(run->fault->status);
    return pint_check_state_(at_once->steppers[0].system.context, run->n, g, bounds[1]);
}

PINT_COLD_ void pint_diag_coarse_open_(pint_parareal_ *parareal, pint_forecast_ *forecast)
{
    forecast->exact_after = parareal->slices.count;
    forecast->advice =
        "take a smaller alpha, fewer slices or an even number of steps in each, or use paradiag";
}

/* The default alpha keeps the rate on waves below 1/25, as far as round-off allows. */
PINT_COLD_ pint_status pint_diag_coarse_plan_(void *method, pint_run_ *run)
{
    pint_diag_coarse_ *self = (pint_diag_coarse_ *)method;
    pint_parareal_ *parareal = &self->parareal;
    const pint_parareal_options *options = &parareal->options;
    const pint_linearisation plain = {PINT_AVERAGE_DEFAULT, 0, NULL};
    const pint_ranks one = {0, 1, NULL, NULL, NULL};
    pint_slices_ *slices = &parareal->slices;
    pint_diagonal_plan_ plan;
    const int by_default = run->options.window == 0 && options->slices == 0;
    PINT_DIGEST_(run, pint_real, options->alpha);
    PINT_TRY_(pint_check_alpha_(options->alpha, 0, run->fault));
    PINT_REQUIRE_(run->fault,
                  options->coarse.scheme.kind_ == NULL && options->coarse.steps == 0 &&
                      options->coarse.model == NULL,
                  "parareal_diag_coarse makes its own coarse propagator; leave `coarse` empty");
    if (pint_is_black_box_(run->problem, &run->problem->scheme))
        return PINT_FAIL_(run->fault, PINT_MISSING_CALLBACK,
                          "parareal_diag_coarse needs a scheme with rhs or linear; around a step "
                          "callback, use parareal");
    PINT_TRY_(pint_parareal_slice_(parareal, run));
    if (by_default) {
        run->options.window = pint_fewer_(run->options.window, pint_times_(64, slices->most));
        PINT_TRY_(pint_parareal_slice_(parareal, run));
    }
    pint_propagator_ propagator = slices->fine.propagator;
    PINT_TRY_(pint_choose_column_(&self->column, &propagator, run->fault));
    PINT_REQUIRE_(run->fault, propagator.scheme.kind_->tableau != NULL,
                  "parareal_diag_coarse takes a Runge-Kutta scheme, not %s; paradiag takes others",
                  propagator.scheme.name);
    const pint_real alpha = pint_min_(PINT_MATH(sqrt)(PINT_MATH(sqrt)(PINT_EPSILON)),
                                      PINT_REAL(0.02) / (pint_real)slices->most);
    self->alpha = run->report->alpha =
        options->alpha != 0 ? options->alpha : -pint_max_(alpha, 4000 * PINT_EPSILON);
    self->has_tail = pint_has_tail_(&self->column, run->problem);
    propagator.level = 1;
    PINT_ZERO_(plan);
    plan.levels = pint_longest_slice_(slices);
    plan.modes = pint_circulant_modes_(plan.levels, self->alpha);
    plan.with_tail = self->has_tail && pint_has_source_(run->problem);
    PINT_TRY_(pint_network_open_(&self->alone, &one, &run->problem->spread, run->fault));
    PINT_TRY_(pint_toeplitz_plan_(&self->column, &self->at_once, &propagator, plan,
                                  pint_most_lanes_(run), &run->team, &self->alone, run->fault));
    parareal->open = pint_diag_coarse_open_;
    parareal->cross = pint_diag_coarse_cross_;
    parareal->crossing_cost = 3 * (pint_real)self->at_once.diagonal.plan.factors;
    return pint_averager_plan_(&self->averager, &self->at_once, &plain, NULL, run->fault);
}

PINT_COLD_ void pint_diag_coarse_carve_(void *method, pint_arena_ *arena)
{
    pint_diag_coarse_ *self = (pint_diag_coarse_ *)method;
    pint_parareal_ *parareal = &self->parareal;
    const size_t n = parareal->run->n;
    pint_slices_carve_(&parareal->slices, arena);
    parareal->coarse_u = pint_carve_reals_(arena, parareal->slices.room, n);
    parareal->coarse.u = pint_carve_reals_(arena, n, 1);
    pint_at_once_carve_(&self->at_once, arena);
    pint_averager_carve_(&self->averager, arena);
    if (self->has_tail)
        pint_tail_carve_(&self->tail, &self->at_once, arena);
    self->d = pint_sheet_carve_(pint_sheets_of_(&self->at_once), arena);
    self->starts = pint_carve_reals_(arena, parareal->slices.room, n);
    self->at_once.anchor = self->anchor = pint_carve_reals_(arena, n, 1);
    self->at_once.wrap = self->alpha;
}

PINT_DEFINE_METHOD_(parareal_diag_cgc, "parareal-diag-cgc", pint_parareal_options, pint_diag_cgc_,
                    parareal.options, pint_diag_cgc_plan_, pint_diag_cgc_carve_,
                    pint_parareal_start_, pint_parareal_window_)
PINT_DEFINE_METHOD_(parareal_diag_coarse, "parareal-diag-coarse", pint_parareal_options,
                    pint_diag_coarse_, parareal.options, pint_diag_coarse_plan_,
                    pint_diag_coarse_carve_, NULL, pint_parareal_window_)

#endif
