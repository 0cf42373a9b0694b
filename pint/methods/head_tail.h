/* Private: ParaDiag II on the last state of a window alone, for a linear theta scheme. After its
 * first iteration the residual lies in the first step only, and with T as in tail.h the last state
 * moves by
 *
 *     d_(k+1) = -alpha T d_k.
 *
 * Without a source the first iterate is T (u0 - alpha (the guess)), and no level is ever formed.
 *
 * The round-off of T is epsilon / alpha of its argument. That keeps alpha large in the first
 * iteration, but the increments are small, so the later ones may take a far smaller alpha. Then two
 * are enough. */
#include "../core/config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_HEAD_TAIL_C_)
#define PINT_METHODS_HEAD_TAIL_C_
#include "../steppers/tail.h"
#include "space_time.h"

typedef struct pint_head_tail_ {
    pint_space_time_ *window;
    pint_tail_ tail, later;
    pint_real shrink; /* the later alpha over the first */
    size_t levels;    /* of the last window, if it went this way; else 0 */
    pint_real *last, *change, *argument;
    pint_real *earlier; /* the start of the last window */
} pint_head_tail_;

PINT_COLD_ void pint_head_tail_carve_(pint_head_tail_ *self, pint_space_time_ *window,
                                      pint_arena_ *arena)
{
    const size_t n = window->run->n;
    self->window = window;
    pint_tail_carve_(&self->tail, &window->at_once, arena);
    pint_tail_carve_(&self->later, &window->at_once, arena);
    self->shrink = 1;
    self->last = pint_carve_reals_(arena, n, 1);
    self->change = pint_carve_reals_(arena, n, 1);
    self->argument = pint_carve_reals_(arena, n, 1);
    self->earlier = pint_carve_reals_(arena, n, 1);
}

PINT_COLD_ size_t pint_read_tail_(const void *method, size_t index, pint_real *u)
{
    const pint_head_tail_ *self = (const pint_head_tail_ *)method;
    (void)index;
    pint_copy_(self->window->run->n, self->last, u);
    return self->window->at_once.step[self->levels];
}

/* By default the guess continues the straight line through the starts of two equal windows. */
PINT_COLD_ pint_status pint_guess_tail_(pint_head_tail_ *self)
{
    pint_run_ *run = self->window->run;
    const pint_at_once_ *at_once = &self->window->at_once;
    if (self->levels == at_once->levels && run->options.guess == PINT_GUESS_DEFAULT &&
        run->options.own_guess == NULL)
        pint_combine_(run->n, 2, run->state, -1, self->earlier, self->last);
    else
        pint_guess_state_(run, at_once->step[at_once->levels], self->last);
    pint_copy_(run->n, run->state, self->earlier);
    if (self->levels != at_once->levels) {
        pint_tail_prepare_(&self->tail, 1);
        pint_tail_prepare_(&self->later, self->shrink);
    }
    self->levels = at_once->levels;
    return pint_run_agree_(run, NULL);
}

/* change = the first iterate's last state, minus the guess. */
PINT_COLD_ pint_status pint_first_change_(pint_head_tail_ *self, pint_real *correction)
{
    const pint_run_ *run = self->window->run;
    pint_at_once_ *at_once = &self->window->at_once;
    pint_tally_ tally;
    if (pint_has_source_(run->problem)) {
        pint_fill_levels_(at_once, 1, self->last);
        PINT_TRY_(pint_correct_all_(at_once, correction, &tally));
        pint_mean_row_(pint_sheets_of_(at_once), correction, pint_span_of_(self->levels, 1, 1),
                       self->change);
        return PINT_OK;
    }
    pint_combine_(run->n, -at_once->diagonal.basis.alpha, self->last, 1, run->state,
                  self->argument);
    pint_tail_apply_(&self->tail, self->argument, self->change);
    pint_combine_(run->n, -1, self->last, 1, self->change, self->change);
    return PINT_OK;
}

/* The second increment is a part alpha of the first, but what it leaves is a part of the later
 * alpha, with its round-off. An unstable window shows in the first ratio, and raises both alike. */
PINT_COLD_ void pint_heed_later_alpha_(const pint_head_tail_ *self, pint_real increment)
{
    const pint_at_once_ *at_once = &self->window->at_once;
    pint_stop_ *stop = &self->window->run->stop;
    const pint_real alpha = pint_abs_(at_once->diagonal.basis.alpha);
    const pint_real later = alpha * self->shrink;
    stop->forecast.gain = 0;
    if (self->shrink < 1 && stop->iteration == 1 && stop->increment > 0 &&
        increment < stop->increment / 2)
        stop->forecast.gain = 2 * (later + 10 * PINT_EPSILON * at_once->stiffness / later) *
                              pint_max_(increment / stop->increment / alpha, 1);
}

/* A whole window. `correction` is a sheet to work in. */
PINT_COLD_ pint_status pint_head_tail_window_(pint_head_tail_ *self, const pint_forecast_ *forecast,
                                              pint_real *correction)
{
    pint_run_ *run = self->window->run;
    const pint_at_once_ *at_once = &self->window->at_once;
    const pint_basis_ *basis = &at_once->diagonal.basis;
    const size_t end = at_once->step[at_once->levels];
    const pint_iterate_ iterate = {self, run->network.ranks.rank == 0 ? 1U : 0U, pint_read_tail_};
    PINT_TRY_(pint_guess_tail_(self));
    PINT_TRY_(pint_begin_iterating_(run, forecast, &iterate));
    while (!run->stop.done) {
        pint_tally_ tally;
        if (run->stop.iteration == 0) {
            PINT_TRY_(pint_first_change_(self, correction));
        } else {
            pint_scale_(run->n, -basis->alpha * (run->stop.iteration > 1 ? self->shrink : 1),
                        self->change, self->argument);
            pint_tail_apply_(&self->later, self->argument, self->change);
        }
        pint_count_diagonal_solve_(self->window);
        pint_combine_(run->n, 1, self->change, 1, self->last, self->last);
        PINT_ZERO_(tally);
        tally.increment = pint_norm_(run->n, self->change);
        tally.size = pint_norm_(run->n, self->last);
        if (run->fault->status == PINT_OK && !pint_is_finite_(tally.size))
            pint_state_not_finite_(self->tail.single.system.context, end);
        PINT_TRY_(pint_run_agree_(run, &tally));
        pint_heed_later_alpha_(self, tally.increment);
        PINT_TRY_(pint_iterated_(run, &tally, &iterate));
    }
    PINT_TRY_(pint_output_on_first_rank_(run, end, self->last));
    pint_reached_(run, end, self->last);
    run->serial_cost += (pint_real)self->levels;
    run->report->condition = pint_max_(run->report->condition, basis->condition);
    return PINT_OK;
}

#endif
