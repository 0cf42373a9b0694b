/* ParaDiag II. The steps of a window are a block Toeplitz system K U = b. Wrapping its first block
 * column around with a weight alpha gives a matrix P that the Fourier transform diagonalises, and
 *
 *     U += P^-1 (b - K U)
 *
 * contracts by |alpha| / (1 - |alpha|) for every stable scheme, waves included. The limit is the
 * serial solution. This is also waveform relaxation with the start u0 + alpha (the change of the
 * last state). P serves GMRES too, and for a nonlinear problem the GMRES inside Newton's method.
 *
 * Gander and Wu, "Convergence analysis of a periodic-like waveform relaxation method for
 * initial-value problems via the diagonalization technique"; McDonald, Pestana and Wathen,
 * "Preconditioning and iterative solution of all-at-once systems for evolutionary partial
 * differential equations". */
#ifndef PINT_METHODS_PARADIAG_H_
#define PINT_METHODS_PARADIAG_H_
#include "../core/report.h"
#include "../steppers/theta.h"
#include "paradiag_plan.h"
PINT_BEGIN_

/* For theta, Runge-Kutta, multistep and Numerov schemes. A nonlinear problem goes by Newton-GMRES.
 */
#define pint_paradiag PINT_LINK_(paradiag)
PINT_API_ pint_status pint_paradiag(const pint_problem *problem,
                                    const pint_paradiag_options *options, pint_real *result,
                                    pint_report *report);
#define pint_paradiag_workspace PINT_LINK_(paradiag_workspace)
PINT_API_ size_t pint_paradiag_workspace(const pint_problem *problem,
                                         const pint_paradiag_options *options, pint_report *report);

/* The same with GMRES on a linear problem too; an iteration is one of its steps. */
#define pint_paradiag_gmres PINT_LINK_(paradiag_gmres)
PINT_API_ pint_status pint_paradiag_gmres(const pint_problem *problem,
                                          const pint_paradiag_options *options, pint_real *result,
                                          pint_report *report);
#define pint_paradiag_gmres_workspace PINT_LINK_(paradiag_gmres_workspace)
PINT_API_ size_t pint_paradiag_gmres_workspace(const pint_problem *problem,
                                               const pint_paradiag_options *options,
                                               pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_PARADIAG_C_)
#define PINT_METHODS_PARADIAG_C_
#include "paradiag_plan.h"

/* A linear iterate is the serial solution from a start that is off by alpha times the last
 * increment. */
PINT_COLD_ pint_forecast_ pint_paradiag_forecast_(const pint_paradiag_ *self)
{
    const pint_real alpha = pint_abs_(self->alpha);
    pint_forecast_ forecast =
        pint_plain_forecast_(self->window.run, self->window.at_once.levels,
                             "the scheme or the problem is unstable over a window: take a smaller "
                             "alpha, a shorter window or smaller steps");
    if (self->nonlinear)
        forecast.advice = "Newton's method makes no progress: take smaller steps, check the "
                          "jacobian, or use serial";
    else if (!pint_is_one_window_(self))
        forecast.rate = pint_min_(alpha + 100 * PINT_EPSILON / alpha, PINT_REAL(0.5));
    return forecast;
}

PINT_COLD_ int pint_paradiag_is_fast_(const pint_paradiag_ *self)
{
    const pint_real rate = self->window.run->stop.forecast.rate;
    return rate > 0 && rate < PINT_REAL(0.1);
}

/* U += P^-1 (b - K U) */
PINT_COLD_ pint_status pint_paradiag_stationary_(pint_paradiag_ *self)
{
    pint_space_time_ *window = &self->window;
    const pint_forecast_ forecast = pint_paradiag_forecast_(self);
    PINT_TRY_(pint_begin_levels_(window, &forecast));
    while (!window->run->stop.done) {
        pint_tally_ tally;
        pint_count_diagonal_solve_(window);
        PINT_TRY_(pint_correct_all_(&window->at_once, self->correction, &tally));
        if (pint_paradiag_is_fast_(self))
            pint_heed_round_off_(window, &tally);
        PINT_TRY_(pint_levels_iterated_(window, window->at_once.u, &tally));
    }
    return PINT_OK;
}

/* P is K, so one solve is enough unless it has amplified the residual, and round-off with it, as it
 * does near a resonance. Where that has cost three quarters of the digits, a second solve could
 * agree by luck. */
PINT_COLD_ pint_status pint_periodic_step_(pint_paradiag_ *self, pint_tally_ *tally)
{
    pint_at_once_ *at_once = &self->window.at_once;
    pint_stop_ *stop = &self->window.run->stop;
    pint_real *d = self->correction;
    pint_tally_ before;
    pint_count_diagonal_solve_(&self->window);
    pint_residual_(at_once, at_once->u, d);
    PINT_TRY_(pint_sheet_tally_(pint_sheets_of_(at_once), d, d, &before));
    PINT_TRY_(pint_correct_by_(at_once, d, tally));
    const pint_real gain = tally->increment / pint_max_(before.size / at_once->mass, PINT_REAL_MIN);
    const pint_real rate = 10 * PINT_EPSILON * at_once->stiffness * (1 + gain);
    const pint_real unit = at_once->diagonal.problem.order == 2 ? pint_max_(at_once->dt, 1) : 1;
    if (stop->iteration == 0 && gain > unit * PINT_MATH(pow)(PINT_EPSILON, PINT_REAL(-0.75)))
        return PINT_FAIL_(self->window.run->fault, PINT_SINGULAR,
                          "singular to working precision: the solve amplifies by %s",
                          pint_show_(self->window.run->fault, gain));
    if (!at_once->diagonal.inexact)
        stop->forecast.rate = pint_min_(rate, PINT_REAL(0.5));
    return pint_levels_iterated_(&self->window, at_once->u, tally);
}

/* Only the run can tell that a solve of the user's is singular. */
PINT_COLD_ pint_status pint_paradiag_periodic_(pint_paradiag_ *self)
{
    pint_run_ *run = self->window.run;
    const pint_forecast_ forecast = pint_paradiag_forecast_(self);
    pint_status status = pint_begin_levels_(&self->window, &forecast);
    pint_tally_ tally;
    PINT_ZERO_(tally);
    while (status == PINT_OK && !run->stop.done)
        status = pint_periodic_step_(self, &tally);
    if ((status != PINT_STALLED && status != PINT_DIVERGED) ||
        tally.increment <= 1000 * forecast.noise * tally.size)
        return status;
    pint_clear_(run->fault);
    return PINT_FAIL_(run->fault, PINT_SINGULAR,
                      "singular to this tolerance: solving again changes the result by %s",
                      pint_show_(run->fault, tally.increment));
}

/* U takes a cycle's correction. One far longer than its residual shows that K is nearly singular or
 * the scheme unstable; a residual then says that much less about the error. */
PINT_COLD_ pint_status pint_paradiag_end_cycle_(pint_paradiag_ *self)
{
    pint_at_once_ *at_once = &self->window.at_once;
    pint_forecast_ *forecast = &self->window.run->stop.forecast;
    const pint_real expected = 2 * forecast->gain * self->gmres.start.increment;
    const pint_real *d = pint_sheet_gmres_correction_(&self->gmres);
    pint_tally_ tally;
    pint_combine_(self->gmres.arnoldi.length, 1, d, 1, at_once->u, at_once->u);
    PINT_TRY_(pint_sheet_tally_(pint_sheets_of_(at_once), d, at_once->u, &tally));
    if (tally.increment > expected) {
        forecast->gain *= tally.increment / expected;
        forecast->noise *= expected / tally.increment;
        forecast->rate = 0;
    }
    return PINT_OK;
}

/* One step of GMRES; at the end of a cycle U takes its correction, and the residual is formed
 * afresh. Only such a residual can end the iteration. */
PINT_COLD_ pint_status pint_paradiag_gmres_step_(pint_paradiag_ *self)
{
    pint_space_time_ *window = &self->window;
    pint_run_ *run = window->run;
    pint_sheet_gmres_ *gmres = &self->gmres;
    const size_t length = gmres->arnoldi.length;
    const pint_real before = pint_sheet_gmres_residual_(gmres);
    pint_real *u = window->at_once.u;
    pint_tally_ tally = gmres->start;
    pint_count_diagonal_solve_(window);
    if (pint_arnoldi_can_grow_(&gmres->arnoldi))
        PINT_TRY_(pint_sheet_gmres_step_(gmres));
    run->stop.residual = tally.increment = pint_sheet_gmres_residual_(gmres);
    tally.size = pint_max_(tally.size, gmres->start.increment / run->stop.forecast.gain);
    self->cycle_start = gmres->arnoldi.count == 1 ? before : self->cycle_start;
    if (pint_arnoldi_can_grow_(&gmres->arnoldi) &&
        !pint_stop_is_near_(&run->stop, tally.increment, pint_max_(run->size, tally.size))) {
        if (run->options.monitor != NULL)
            pint_combine_(length, 1, pint_sheet_gmres_correction_(gmres), 1, u, gmres->moved);
        return pint_levels_iterated_(window, gmres->moved, &tally);
    }
    PINT_TRY_(pint_paradiag_end_cycle_(self));
    pint_count_diagonal_solve_(window);
    PINT_TRY_(pint_sheet_gmres_start_(gmres));
    run->stop.residual = pint_sheet_gmres_residual_(gmres);
    run->stop.forecast.patient = run->stop.residual < PINT_REAL(0.9) * self->cycle_start;
    if (pint_paradiag_is_fast_(self))
        pint_heed_round_off_(window, &gmres->start);
    return pint_levels_iterated_(window, u, &gmres->start);
}

/* The error is K^-1 P times the preconditioned residual, and for a stable scheme |K^-1 P| <= 1 +
 * |alpha|. */
PINT_COLD_ pint_status pint_paradiag_krylov_(pint_paradiag_ *self)
{
    pint_run_ *run = self->window.run;
    pint_forecast_ forecast = pint_paradiag_forecast_(self);
    forecast.gain = 1 + pint_abs_(self->alpha);
    forecast.patient = 1;
    forecast.advice =
        "GMRES makes no progress: take a smaller alpha, a longer restart or smaller steps";
    PINT_TRY_(pint_sheet_gmres_start_(&self->gmres));
    forecast.residual = pint_sheet_gmres_residual_(&self->gmres);
    PINT_TRY_(pint_begin_levels_(&self->window, &forecast));
    while (!run->stop.done)
        PINT_TRY_(pint_paradiag_gmres_step_(self));
    return PINT_OK;
}

/* U += d, with d from one cycle of GMRES on the equations' derivative. A cycle that falls short has
 * not seen the whole error, so its residual counts as part of the increment. So does the first one
 * where it dwarfs d, since a wild iterate can have a derivative so steep that d is nothing. */
PINT_COLD_ pint_status pint_paradiag_newton_step_(pint_paradiag_ *self, pint_tally_ *tally)
{
    pint_space_time_ *window = &self->window;
    pint_sheet_gmres_ *gmres = &self->gmres;
    pint_counts *counts = &window->run->team.workers[0].counts;
    const size_t counted = window->run->network.ranks.rank == 0 ? 1 : 0;
    PINT_TRY_(pint_average_jacobian_(&self->averager, self->alpha));
    pint_count_diagonal_solve_(window);
    PINT_TRY_(pint_sheet_gmres_start_(gmres));
    const pint_real goal = self->options.newton_tolerance * gmres->arnoldi.residual;
    while (pint_arnoldi_can_grow_(&gmres->arnoldi) && gmres->arnoldi.residual > goal) {
        pint_count_diagonal_solve_(window);
        PINT_TRY_(pint_sheet_gmres_step_(gmres));
        counts->krylov_iterations += counted;
    }
    const pint_real *d = pint_sheet_gmres_correction_(gmres);
    counts->newton_iterations += counted;
    pint_combine_(gmres->arnoldi.length, 1, d, 1, window->at_once.u, window->at_once.u);
    PINT_TRY_(pint_sheet_tally_(pint_sheets_of_(&window->at_once), d, window->at_once.u, tally));
    tally->increment = pint_max_(tally->increment, gmres->start.increment / 100);
    if (gmres->arnoldi.residual > goal)
        tally->increment = pint_max_(tally->increment, pint_sheet_gmres_residual_(gmres));
    else
        pint_heed_round_off_(window, tally);
    return PINT_OK;
}

PINT_COLD_ pint_status pint_paradiag_newton_(pint_paradiag_ *self)
{
    pint_space_time_ *window = &self->window;
    const pint_forecast_ forecast = pint_paradiag_forecast_(self);
    PINT_TRY_(pint_begin_levels_(window, &forecast));
    while (!window->run->stop.done) {
        pint_tally_ tally;
        PINT_TRY_(pint_paradiag_newton_step_(self, &tally));
        PINT_TRY_(pint_levels_iterated_(window, window->at_once.u, &tally));
    }
    return PINT_OK;
}

PINT_COLD_ pint_status pint_paradiag_levels_(pint_paradiag_ *self, size_t first, size_t levels)
{
    const pint_run_ *run = self->window.run;
    pint_at_once_ *at_once = &self->window.at_once;
    const int by_tail =
        self->tail_only && levels > 1 && pint_next_output_(run, first) >= first + levels;
    pint_paradiag_open_(self, first, levels);
    if (self->tail_only && (!by_tail || pint_has_source_(run->problem)))
        pint_set_row_(pint_sheets_of_(at_once), at_once->u, 0, 1, run->state);
    if (by_tail) {
        const pint_forecast_ forecast = pint_paradiag_forecast_(self);
        return pint_head_tail_window_(&self->head_tail, &forecast, self->correction);
    }
    self->head_tail.levels = 0;
    PINT_TRY_(pint_guess_levels_(&self->window));
    if (self->nonlinear)
        PINT_TRY_(pint_paradiag_newton_(self));
    else if (self->options.periodic)
        PINT_TRY_(pint_paradiag_periodic_(self));
    else if (self->by_gmres)
        PINT_TRY_(pint_paradiag_krylov_(self));
    else
        PINT_TRY_(pint_paradiag_stationary_(self));
    return pint_finish_levels_(&self->window);
}

/* Newton's method gains from a shorter window, and P from a Jacobian that varies less in it. A
 * value that is not finite is its fault if it has just made a long stride. */
PINT_COLD_ int pint_is_worth_retrying_(const pint_paradiag_ *self, pint_status status,
                                       size_t levels)
{
    const pint_run_ *run = self->window.run;
    const int overshot = status == PINT_NOT_FINITE && run->stop.increment > run->size;
    return (status == PINT_DIVERGED || status == PINT_STALLED || overshot) && levels > 1 &&
           self->nonlinear && !pint_is_one_window_(self) && run->options.iterations == 0;
}

PINT_COLD_ pint_status pint_paradiag_window_(void *method, size_t first, size_t last)
{
    pint_paradiag_ *self = (pint_paradiag_ *)method;
    pint_run_ *run = self->window.run;
    for (; first < last && first < self->column.start_steps; first++)
        PINT_TRY_(pint_paradiag_start_step_(self, first));
    if (first == last)
        return PINT_OK;
    if (self->cuts_at_outputs)
        last = pint_fewer_(last, pint_next_output_(run, first));
    size_t levels = pint_fewer_(last - first, self->longest);
    pint_status status = pint_paradiag_levels_(self, first, levels);
    self->longest = pint_fewer_(run->options.window, self->longest + self->longest / 4 + 1);
    while (pint_is_worth_retrying_(self, status, levels)) {
        self->longest = levels = (levels + 1) / 2;
        pint_clear_(run->fault);
        run->report->windows++;
        status = pint_paradiag_levels_(self, first, levels);
    }
    if (status == PINT_SINGULAR && self->options.periodic && self->nonlinear)
        pint_append_(run->fault, ". The mean Jacobian resonates; try another guess");
    else if (status == PINT_SINGULAR && self->options.periodic)
        pint_append_(run->fault,
                     ". An undamped mode resonates, so there is no unique periodic solution");
    else if (status == PINT_SINGULAR && pint_abs_(self->alpha) == 1)
        pint_append_(run->fault, ". The preconditioner with |alpha| = 1 is singular on undamped "
                                 "modes; take a smaller alpha");
    return status;
}

PINT_COLD_ pint_status pint_paradiag_gmres_plan_(void *method, pint_run_ *run)
{
    ((pint_paradiag_ *)method)->by_gmres = 1;
    return pint_paradiag_plan_(method, run);
}

PINT_DEFINE_METHOD_(paradiag, "paradiag", pint_paradiag_options, pint_paradiag_, options,
                    pint_paradiag_plan_, pint_paradiag_carve_, pint_paradiag_start_,
                    pint_paradiag_window_)
PINT_DEFINE_METHOD_(paradiag_gmres, "paradiag-gmres", pint_paradiag_options, pint_paradiag_,
                    options, pint_paradiag_gmres_plan_, pint_paradiag_carve_, pint_paradiag_start_,
                    pint_paradiag_window_)

#endif
