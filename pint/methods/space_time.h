/* Private: a window of an all-at-once method as the user sees it: its guess, its iterate for the
 * monitor, its output and its last state. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_SPACE_TIME_C_)
#define PINT_METHODS_SPACE_TIME_C_
#include "../steppers/averaged_jacobian.h"
#include "window.h"

typedef struct pint_space_time_ {
    pint_run_ *run;
    pint_at_once_ at_once;
    /* Null unless the rows are u alone: v = the velocities on the unknown rows. */
    void (*velocities)(pint_at_once_ *at_once, pint_real *u, pint_real *v);
    pint_view_ views[2]; /* of u and of v, once exposed */
    pint_real *state;
} pint_space_time_;

PINT_COLD_ pint_status pint_space_time_plan_(pint_space_time_ *self, pint_run_ *run)
{
    PINT_ZERO_(*self);
    self->run = run;
    PINT_TRY_(pint_require_equation_(run));
    return pint_refuse_sweep_guess_(run);
}

PINT_COLD_ void pint_digest_linearisation_(pint_run_ *run, const pint_linearisation *how)
{
    PINT_DIGEST_(run, size_t, (size_t)how->average, how->kronecker != 0,
                 how->kronecker_factor != NULL);
}

PINT_COLD_ void pint_space_time_carve_(pint_space_time_ *self, pint_arena_ *arena)
{
    pint_report *report = self->run->report;
    pint_at_once_carve_(&self->at_once, arena);
    self->state = pint_carve_reals_(arena, self->run->n, 2);
    report->slices = report->window;
    report->lanes = self->at_once.diagonal.lanes;
}

/* The guess on the unknown rows. */
PINT_COLD_ pint_status pint_guess_levels_(pint_space_time_ *self)
{
    pint_run_ *run = self->run;
    pint_at_once_ *at_once = &self->at_once;
    const pint_sheets_ *sheets = pint_sheets_of_(at_once);
    const pint_span_ span = pint_unknown_rows_(at_once);
    const pint_view_ view = pint_view_of_(sheets, at_once->u, span, 0);
    pint_fill_levels_(at_once, run->options.guess == PINT_GUESS_ZERO ? 0 : 1, run->state);
    if (run->options.own_guess == NULL)
        return PINT_OK;
    for (size_t level = view.begin; level < view.end && run->fault->status == PINT_OK; level++)
        if (pint_guess_state_(run, at_once->step[span.first + level], self->state) == PINT_OK)
            pint_write_row_(sheets, &view, level, 1, 0, self->state);
    pint_transpose_(sheets, at_once->u, span, view, 0);
    return pint_run_agree_(run, NULL);
}

/* Brings the levels of the iterate u to the ranks that own their times. */
PINT_COLD_ void pint_expose_(pint_space_time_ *self, pint_real *u)
{
    pint_at_once_ *at_once = &self->at_once;
    if (self->velocities != NULL) {
        self->velocities(at_once, u, at_once->diagonal.re);
        self->views[1] = pint_to_rows_(pint_sheets_of_(at_once), at_once->diagonal.re,
                                       pint_unknown_rows_(at_once), 1);
    }
    self->views[0] = pint_to_rows_(pint_sheets_of_(at_once), u, pint_unknown_rows_(at_once), 0);
}

PINT_COLD_ size_t pint_read_level_(const void *method, size_t index, pint_real *u)
{
    const pint_space_time_ *self = (const pint_space_time_ *)method;
    const pint_sheets_ *sheets = pint_sheets_of_(&self->at_once);
    const size_t level = self->views[0].begin + index;
    pint_read_row_(sheets, &self->views[0], level, 1, 0, u);
    if (self->velocities != NULL)
        pint_read_row_(sheets, &self->views[1], level, 1, 0, u + sheets->columns);
    return self->at_once.step[self->at_once.lead + level];
}

/* The iterate u, for the monitor if there is one. */
PINT_COLD_ pint_iterate_ pint_level_iterate_(pint_space_time_ *self, pint_real *u)
{
    pint_iterate_ iterate = {self, 0, pint_read_level_};
    if (self->run->options.monitor != NULL) {
        pint_expose_(self, u);
        iterate.states = pint_run_agree_(self->run, NULL) == PINT_OK
                             ? self->views[0].end - self->views[0].begin
                             : 0;
    }
    return iterate;
}

/* Velocities that are differences of the rows have 1 / dt times their error. */
PINT_COLD_ pint_status pint_begin_levels_(pint_space_time_ *self, const pint_forecast_ *forecast)
{
    const pint_iterate_ iterate = pint_level_iterate_(self, self->at_once.u);
    pint_forecast_ own = *forecast;
    if (self->velocities != NULL)
        own.share *= pint_min_(self->at_once.dt, 1);
    PINT_TRY_(self->run->fault->status);
    return pint_begin_iterating_(self->run, &own, &iterate);
}

/* For an iteration that is known to be fast: an increment that does not even halve is round-off,
 * which stiffness or a scheme of many stages can lift above a window's share of the tolerance. It
 * adds up like a random walk, so it may be the square root of that share. */
PINT_COLD_ void pint_heed_round_off_(const pint_space_time_ *self, const pint_tally_ *tally)
{
    pint_run_ *run = self->run;
    pint_forecast_ *forecast = &run->stop.forecast;
    const pint_real size = pint_max_(run->size, tally->size);
    const pint_real weight = self->velocities != NULL ? pint_min_(self->at_once.dt, 1) : 1;
    const pint_real share = PINT_MATH(sqrt)(forecast->share * weight);
    if (run->stop.iteration >= 2 && size > 0 && tally->increment > run->stop.best / 2 &&
        tally->increment <= share * pint_allowance_(&run->options, size))
        forecast->noise = pint_max_(forecast->noise, 2 * tally->increment / size);
}

/* Closes an iteration that has led to u. */
PINT_COLD_ pint_status pint_levels_iterated_(pint_space_time_ *self, pint_real *u,
                                             const pint_tally_ *tally)
{
    const pint_iterate_ iterate = pint_level_iterate_(self, u);
    PINT_TRY_(self->run->fault->status);
    return pint_iterated_(self->run, tally, &iterate);
}

/* Counts one diagonalised solve: a complex solve and a residual, together about three real solves,
 * for each stage. */
PINT_COLD_ void pint_count_diagonal_solve_(const pint_space_time_ *self)
{
    self->run->critical_path += 3 * (pint_real)self->at_once.diagonal.plan.factors;
}

/* Outputs the window, and moves the run to its end. The last levels become the known rows; if they
 * are u alone, their rounding changes the velocity that the next window starts with. */
PINT_COLD_ pint_status pint_finish_levels_(pint_space_time_ *self)
{
    pint_run_ *run = self->run;
    pint_at_once_ *at_once = &self->at_once;
    pint_expose_(self, at_once->u);
    const pint_iterate_ iterate = {self, self->views[0].end - self->views[0].begin,
                                   pint_read_level_};
    PINT_TRY_(pint_finish_steps_(run, &iterate, at_once->step[at_once->lead + at_once->levels - 1],
                                 at_once->steppers[0].system.context, self->state));
    if (self->velocities != NULL)
        run->round_off =
            PINT_MATH(hypot)(run->round_off, PINT_EPSILON / (4 * at_once->dt) *
                                                 pint_norm_(run->problem->size, run->state));
    run->serial_cost += (pint_real)(at_once->levels * at_once->diagonal.plan.factors);
    run->report->condition = pint_max_(run->report->condition, at_once->diagonal.basis.condition);
    for (size_t row = 0; row < at_once->lead; row++)
        pint_move_row_(pint_sheets_of_(at_once), at_once->u, row + at_once->levels, row, 1, 0);
    return PINT_OK;
}

#endif
