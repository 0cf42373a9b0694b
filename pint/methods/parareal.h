/* Parareal. With a fine propagator F and a coarse one G across each slice,
 *
 *     U_(n+1)^(k+1) = F(U_n^k) + G(U_n^(k+1)) - G(U_n^k).
 *
 * The F of all slices run at once, in lanes, threads and ranks; only G is sequential. The limit is
 * the serial solution, and slice n is exact after n iterations. It converges fast where there is
 * diffusion, and not on waves.
 *
 * Lions, Maday and Turinici, "A parareal in time discretization of PDEs". */
#ifndef PINT_METHODS_PARAREAL_H_
#define PINT_METHODS_PARAREAL_H_
#include "../core/options.h"
#include "../core/report.h"
#include "../steppers/runge_kutta.h"
#include "../steppers/theta.h"
#include "coarse.h"
PINT_BEGIN_

typedef struct pint_parareal_options {
    pint_options common; /* the default guess is a sweep of G */
    size_t slices;       /* per window; default: one for each lane of each worker */

    /* Uneven slices: `slices` rising step counts from the start of a window, the last of which is
     * the window's length. By default slices differ by at most one step. */
    const size_t *slice_ends;

    pint_coarse coarse;
} pint_parareal_options;

#define pint_parareal PINT_LINK_(parareal)
PINT_API pint_status pint_parareal(const pint_problem *problem,
                                   const pint_parareal_options *options, pint_real *result,
                                   pint_report *report);

#define pint_parareal_workspace PINT_LINK_(parareal_workspace)
PINT_API size_t pint_parareal_workspace(const pint_problem *problem,
                                        const pint_parareal_options *options, pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_PARAREAL_C_)
#define PINT_METHODS_PARAREAL_C_
#include "coarse.h"

typedef struct pint_parareal_ {
    pint_parareal_options options;
    pint_run_ *run;
    pint_slices_ slices;
    pint_coarse_ coarse;
    pint_real *coarse_u;  /* G(u[i]) */
    size_t converged;     /* leading slices of the window that need no more work */
    pint_real negligible; /* a change in a slice's start that is not worth another F */
} pint_parareal_;

PINT_PRIVATE_ pint_status pint_parareal_plan_(void *method, pint_run_ *run)
{
    pint_parareal_ *self = (pint_parareal_ *)method;
    self->run = run;
    PINT_TRY_(
        pint_slices_plan_(&self->slices, run, self->options.slices, self->options.slice_ends));
    return pint_coarse_plan_(&self->coarse, &self->options.coarse, &self->slices);
}

PINT_PRIVATE_ void pint_parareal_carve_(void *method, pint_arena_ *arena)
{
    pint_parareal_ *self = (pint_parareal_ *)method;
    pint_slices_carve_(&self->slices, arena);
    pint_coarse_carve_(&self->coarse, self->run, arena);
    self->coarse_u = pint_carve_reals_(arena, self->slices.room, self->run->n);
}

PINT_PRIVATE_ pint_status pint_parareal_start_(void *method)
{
    const pint_parareal_ *self = (const pint_parareal_ *)method;
    return self->options.coarse.model != NULL
               ? pint_check_values_(&self->coarse.model, self->run->fault)
               : PINT_OK;
}

/* U_(n+1)^0 and G(U_n^0). */
PINT_PRIVATE_ pint_status pint_parareal_guess_(pint_parareal_ *self)
{
    pint_run_ *run = self->run;
    pint_slices_ *slices = &self->slices;
    const size_t n = run->n;
    const int sweep = run->options.own_guess == NULL && (run->options.guess == PINT_GUESS_DEFAULT ||
                                                         run->options.guess == PINT_GUESS_SWEEP);
    pint_take_over_(slices);
    for (size_t i = 0; i < slices->own && run->fault->status == PINT_OK; i++) {
        pint_real *end = slices->u + (i + 1) * slices->width;
        if (pint_coarse_cross_(&self->coarse, slices, i, end - slices->width) != PINT_OK)
            break;
        pint_copy_(n, self->coarse.u, self->coarse_u + i * n);
        pint_fill_(slices->width - n, 0, end + n);
        if (sweep)
            pint_copy_(n, self->coarse.u, end);
        else
            pint_guess_state_(run, slices->bounds[i + 1], end);
    }
    pint_pass_on_(slices);
    return pint_run_agree_(run, NULL);
}

/* U_(n+1) = F(U_n old) + G(U_n) - G(U_n old) for this rank's slice i. The first slice that has not
 * converged kept its start, so it needs no G. A multistep scheme's history is taken from F alone.
 */
PINT_PRIVATE_ pint_status pint_parareal_correct_(pint_parareal_ *self, size_t i, pint_tally_ *tally)
{
    const pint_slices_ *slices = &self->slices;
    const size_t n = self->run->n;
    const size_t index = slices->offset + i;
    pint_real *end = slices->u + (i + 1) * slices->width;
    pint_real *f = slices->fine_u + i * slices->width;
    if (index > self->converged) {
        pint_real *g = self->coarse_u + i * n;
        PINT_TRY_(pint_coarse_cross_(&self->coarse, slices, i, end - slices->width));
        pint_add_difference_(n, 1, f, self->coarse.u, g, f);
        pint_copy_(n, self->coarse.u, g);
        PINT_TRY_(
            pint_check_state_(self->coarse.stepper.system.context, n, f, slices->bounds[i + 1]));
    }
    const pint_real change = pint_distance_(slices->width, f, end);
    pint_copy_(slices->width, f, end);
    tally->increment = pint_max_(tally->increment, change);
    if (change > self->negligible)
        tally->least = pint_fewer_(tally->least, index + 1);
    return PINT_OK;
}

/* One iteration. The tally's `least` is the first slice whose start has moved. */
PINT_PRIVATE_ pint_status pint_parareal_iterate_(pint_parareal_ *self, pint_tally_ *tally)
{
    pint_run_ *run = self->run;
    pint_slices_ *slices = &self->slices;
    const size_t begin = pint_own_before_(slices, self->converged);
    PINT_ZERO_(*tally);
    tally->least = slices->count;
    pint_fine_sweep_(slices, begin, slices->own, 0);
    pint_take_over_(slices);
    for (size_t i = begin; i < slices->own && run->fault->status == PINT_OK; i++)
        pint_parareal_correct_(self, i, tally);
    pint_pass_on_(slices);
    for (size_t i = 1; i <= slices->own; i++)
        tally->size = pint_max_(tally->size, pint_norm_(run->n, slices->u + i * slices->width));
    return pint_run_agree_(run, tally);
}

PINT_PRIVATE_ pint_real pint_coarse_sweep_cost_(const pint_parareal_ *self, size_t slices)
{
    return (pint_real)slices *
           (pint_real)(self->coarse.steps * self->coarse.propagator.traits.cost);
}

PINT_PRIVATE_ pint_status pint_parareal_converge_(pint_parareal_ *self)
{
    pint_run_ *run = self->run;
    const pint_slices_ *slices = &self->slices;
    const pint_iterate_ iterate = pint_slice_iterate_(slices);
    const pint_real stages = (pint_real)slices->fine.propagator.traits.cost;
    pint_forecast_ forecast = pint_plain_forecast_(
        run, slices->last - slices->first,
        "Parareal needs diffusion: raise coarse.steps, or use paradiag or serial for waves");
    forecast.rate = pint_coarse_rate_(&self->coarse, &self->options.coarse, slices);
    forecast.exact_after = slices->count;
    PINT_TRY_(pint_begin_iterating_(run, &forecast, &iterate));
    /* Each slice that is left alone errs by at most twice this: a tenth of the target in all. */
    self->negligible =
        run->options.iterations == 0 ? run->stop.target / (20 * (pint_real)slices->count) : 0;
    run->serial_cost += stages * (pint_real)(slices->last - slices->first);
    run->critical_path += pint_coarse_sweep_cost_(self, slices->count);
    while (!run->stop.done) {
        pint_tally_ tally;
        if (self->converged < slices->count)
            run->critical_path +=
                stages * (pint_real)pint_longest_slice_(slices) +
                pint_coarse_sweep_cost_(self, slices->count - self->converged - 1);
        PINT_TRY_(pint_parareal_iterate_(self, &tally));
        self->converged = tally.least;
        run->stop.forecast.exact_after = run->stop.iteration + 1 + slices->count - self->converged;
        PINT_TRY_(pint_iterated_(run, &tally, &iterate));
    }
    self->converged = slices->count;
    return PINT_OK;
}

PINT_PRIVATE_ pint_status pint_parareal_window_(void *method, size_t first, size_t last)
{
    pint_parareal_ *self = (pint_parareal_ *)method;
    pint_slices_cut_(&self->slices, first, last);
    self->converged = 0;
    if (pint_parareal_guess_(self) == PINT_OK)
        pint_parareal_converge_(self);
    return pint_slices_finish_(&self->slices, self->converged);
}

PINT_PRIVATE_ const pint_method_ *pint_parareal_method_(pint_parareal_ *self,
                                                        const pint_parareal_options *options)
{
    static const pint_method_ method = {
        "parareal",           1, 1, pint_parareal_plan_, pint_parareal_carve_, pint_parareal_start_,
        pint_parareal_window_};
    PINT_ZERO_(*self);
    if (options != NULL)
        self->options = *options;
    return &method;
}

PINT_API pint_status pint_parareal(const pint_problem *problem,
                                   const pint_parareal_options *options, pint_real *result,
                                   pint_report *report)
{
    pint_parareal_ self;
    const pint_method_ *method = pint_parareal_method_(&self, options);
    return pint_run_method_(method, &self, problem, &self.options.common, result, report);
}

PINT_API size_t pint_parareal_workspace(const pint_problem *problem,
                                        const pint_parareal_options *options, pint_report *report)
{
    pint_parareal_ self;
    const pint_method_ *method = pint_parareal_method_(&self, options);
    return pint_measure_method_(method, &self, problem, &self.options.common, report);
}

#endif
