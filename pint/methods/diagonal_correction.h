/* Private: a coarse-grid correction that is solved on all slices at once. Tying its start to its
 * end,
 *
 *     U_(n+1) = G(U_n) + b_(n+1),    U_0 = u0 + alpha U_N,
 *
 * makes it alpha-circulant. Here b makes the residual of the current iterate its jumps F(U_n) -
 * U_(n+1), so a linear problem takes one diagonalised solve with the jumps, and no G at all. A
 * nonlinear one goes on by quasi-Newton with the averaged Jacobian. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_DIAGONAL_CORRECTION_C_)
#define PINT_METHODS_DIAGONAL_CORRECTION_C_
#include "../steppers/lane_legs.h"
#include "../steppers/quasi_newton.h"
#include "../steppers/toeplitz.h"
#include "../theory/circulant.h"
#include "coarse.h"

typedef struct pint_diagonal_correction_ {
    pint_toeplitz_ column; /* first, so that the equations find the rest */
    pint_slices_ *slices;
    size_t first; /* the leading slices that take no part */
    pint_real alpha;
    pint_at_once_ at_once;
    pint_averager_ averager;
    pint_real *b, *d, *head;
} pint_diagonal_correction_;

/* x[0] = G(x[0]) - x[1] + x[2].  */
PINT_COLD_ pint_status pint_coarse_rows_(void *context, size_t item, size_t live,
                                         pint_real *const *x, pint_worker_ *worker)
{
    const pint_at_once_ *at_once = (const pint_at_once_ *)context;
    pint_stepper_ *stepper = &at_once->steppers[worker->index];
    PINT_TRY_(pint_advance_lanes_(stepper, 0, at_once->step + item, 1, live,
                                  pint_toeplitz_of_(at_once)->coarse_steps, x[0], x[3]));
    pint_add_difference_(stepper->system.length, 1, x[2], x[0], x[1], x[0]);
    return PINT_OK;
}

PINT_COLD_ void pint_coarse_residual_(pint_at_once_ *at_once, pint_real *u, pint_real *r)
{
    const pint_diagonal_correction_ *self = (const pint_diagonal_correction_ *)at_once->formulation;
    pint_map_recent_(at_once, 2, u, r);
    at_once->diagonal.map.in[2].sheet = self->b;
    at_once->diagonal.map.in[2].first = 1;
    pint_map_levels_(at_once, 1, at_once->levels, pint_coarse_rows_);
}

/* By default alpha is the threshold rho / (1 + rho), below which the rate is that of the sequential
 * correction, rho. */
PINT_COLD_ pint_status pint_diagonal_correction_plan_(pint_diagonal_correction_ *self,
                                                      pint_slices_ *slices,
                                                      const pint_coarse_ *coarse, pint_real alpha)
{
    const pint_linearisation plain = {PINT_AVERAGE_DEFAULT, 0, NULL};
    pint_run_ *run = slices->run;
    pint_propagator_ propagator;
    pint_diagonal_plan_ plan;
    PINT_DIGEST_(run, pint_real, alpha);
    PINT_TRY_(pint_check_alpha_(alpha, 0, run->fault));
    if (pint_is_black_box_(&coarse->model, &coarse->model.scheme) &&
        coarse->propagator.scheme.kind_ == pint_black_box_().kind_)
        return PINT_FAIL_(
            run->fault, PINT_MISSING_CALLBACK,
            "a diagonalised correction needs rhs or linear, in the problem or in coarse.model");
    PINT_TRY_(pint_plan_propagator_(&propagator, &coarse->model, coarse->propagator.scheme,
                                    pint_most_lanes_(run), run->fault));
    self->slices = slices;
    self->column.scheme = propagator.scheme;
    self->column.coarse_steps = coarse->steps;
    PINT_TRY_(pint_choose_step_column_(&self->column, run->fault));
    PINT_REQUIRE_(run->fault, coarse->steps <= 64,
                  "a diagonalised correction takes at most 64 coarse.steps, not %zu",
                  coarse->steps);
    const pint_crossing exact = {propagator.scheme, 0};
    const pint_crossing crossing = {propagator.scheme, coarse->steps};
    const pint_real rate =
        pint_min_(pint_diffusive_rate_(&exact, &crossing, 1000, slices->most), PINT_REAL(0.1));
    self->alpha = run->report->alpha =
        alpha != 0 ? alpha : -pint_max_(pint_circulant_threshold(rate), 10000 * PINT_EPSILON);
    propagator.level = 1;
    propagator.step_sizes = 2;
    PINT_ZERO_(plan);
    plan.levels = slices->most;
    plan.modes = pint_circulant_modes_(plan.levels, self->alpha);
    PINT_TRY_(pint_toeplitz_plan_(&self->column, &self->at_once, &propagator, plan,
                                  pint_most_lanes_(run), &run->team, &run->network, run->fault));
    self->at_once.residual = pint_coarse_residual_;
    return pint_averager_plan_(&self->averager, &self->at_once, &plain, NULL, run->fault);
}

PINT_COLD_ void pint_diagonal_correction_carve_(pint_diagonal_correction_ *self, pint_arena_ *arena)
{
    const pint_sheets_ *sheets = pint_sheets_of_(&self->at_once);
    pint_at_once_carve_(&self->at_once, arena);
    pint_averager_carve_(&self->averager, arena);
    self->b = pint_sheet_carve_(sheets, arena);
    self->d = pint_sheet_carve_(sheets, arena);
    self->head = pint_carve_reals_(arena, sheets->columns, 1);
}

/* Sets up the current window's slices from `first` on. Where they differ in length, the modes take
 * the mean. No slice becomes exact, and an undamped mode contracts by alpha / (1 - alpha). */
PINT_COLD_ void pint_diagonal_correction_open_(pint_diagonal_correction_ *self, size_t first,
                                               pint_forecast_ *forecast)
{
    const pint_slices_ *slices = self->slices;
    const pint_problem *problem = slices->run->problem;
    pint_at_once_ *at_once = &self->at_once;
    const pint_real alpha = pint_abs_(self->alpha);
    const int even = slices->ends == NULL &&
                     pint_longest_slice_(slices) * slices->count == slices->last - slices->first;
    forecast->rate = forecast->rate > 0 && even ? forecast->rate + pint_circulant_rate(alpha) : 0;
    forecast->exact_after = 0;
    if (alpha > PINT_REAL(0.25))
        forecast->advice = "take a smaller alpha: from 1/2 on, undamped modes grow";
    self->first = first;
    at_once->levels = slices->count - first;
    at_once->wrap = self->alpha;
    at_once->anchor = self->head;
    for (size_t row = 0; row <= at_once->levels; row++) {
        at_once->step[row] = pint_slice_bound_(slices, first + row);
        at_once->t[row] = pint_time_(problem, pint_step_size_(problem), at_once->step[row]);
    }
    if (at_once->levels == 0)
        return;
    at_once->dt = pint_step_size_(problem) * (pint_real)(slices->last - at_once->step[0]) /
                  (pint_real)(at_once->levels * self->column.coarse_steps);
    pint_set_mode_time_(&at_once->diagonal, at_once->t[0], at_once->dt, at_once->step[0]);
    pint_toeplitz_modes_(at_once, self->alpha);
}

/* Copies a state for each slice that takes part into the rows of a sheet, or back. */
PINT_COLD_ void pint_trade_slices_(const pint_diagonal_correction_ *self, pint_real *states,
                                   pint_real *sheet, int into_sheet)
{
    const pint_slices_ *slices = self->slices;
    const pint_sheets_ *sheets = pint_sheets_of_(&self->at_once);
    const pint_span_ span = pint_span_of_(1 - self->first, slices->count, 1);
    const pint_view_ view = pint_view_of_(sheets, sheet, span, 0);
    if (into_sheet)
        pint_fill_(sheets->length, 0, sheet);
    else
        pint_transpose_(sheets, sheet, span, view, 1);
    for (size_t i = 0; i < slices->own; i++) {
        if (into_sheet)
            pint_write_row_(sheets, &view, slices->offset + i, 1, 0, states + i * slices->width);
        else if (slices->offset + i >= self->first)
            pint_read_row_(sheets, &view, slices->offset + i, 1, 0, states + i * slices->width);
    }
    if (into_sheet)
        pint_transpose_(sheets, sheet, span, view, 0);
}

/* Replaces the states fine_u by the corrected ends of the slices. `head` must hold the state before
 * the first slice that takes part. */
PINT_COLD_ pint_status pint_correct_diagonally_(pint_diagonal_correction_ *self)
{
    pint_slices_ *slices = self->slices;
    pint_at_once_ *at_once = &self->at_once;
    const pint_sheets_ *sheets = pint_sheets_of_(at_once);
    const int nonlinear = at_once->diagonal.problem.rhs != NULL;
    size_t iterations = 1;
    PINT_TRY_(pint_run_agree_(slices->run, NULL));
    if (at_once->levels == 0)
        return PINT_OK;
    pint_trade_slices_(self, slices->u + slices->width, at_once->u, 1);
    pint_trade_slices_(self, slices->fine_u, self->d, 1);
    pint_combine_(sheets->length, 1, self->d, -1, at_once->u, self->d);
    if (nonlinear) {
        pint_fill_(sheets->length, 0, self->b);
        pint_residual_(at_once, at_once->u, self->b);
        PINT_TRY_(pint_run_agree_(slices->run, NULL));
        pint_combine_(sheets->length, 1, self->d, -1, self->b, self->b);
        PINT_TRY_(pint_average_jacobian_(&self->averager, self->alpha));
    }
    pint_diagonal_solve_(&at_once->diagonal, self->d);
    pint_tally_ tally;
    PINT_TRY_(pint_sheet_tally_(sheets, self->d, at_once->u, &tally));
    pint_combine_(sheets->length, 1, self->d, 1, at_once->u, at_once->u);
    if (nonlinear)
        PINT_TRY_(pint_quasi_newton_(&self->averager, self->d,
                                     PINT_MATH(sqrt)(PINT_EPSILON) * 10 * tally.increment,
                                     &iterations));
    slices->run->critical_path +=
        (pint_real)(iterations * at_once->diagonal.plan.factors * (nonlinear ? 3 : 2));
    pint_trade_slices_(self, slices->fine_u, at_once->u, 0);
    return pint_run_agree_(slices->run, NULL);
}

#endif
