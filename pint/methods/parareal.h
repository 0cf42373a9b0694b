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

    pint_real alpha; /* of the diagonalised variants; 0 < |alpha| < 1 */
} pint_parareal_options;

#define pint_parareal PINT_LINK_(parareal)
PINT_API_ pint_status pint_parareal(const pint_problem *problem,
                                    const pint_parareal_options *options, pint_real *result,
                                    pint_report *report);

#define pint_parareal_workspace PINT_LINK_(parareal_workspace)
PINT_API_ size_t pint_parareal_workspace(const pint_problem *problem,
                                         const pint_parareal_options *options, pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_PARAREAL_C_)
#define PINT_METHODS_PARAREAL_C_
#include "coarse.h"

typedef struct pint_parareal_ pint_parareal_;

struct pint_parareal_ {
    pint_parareal_options options;
    pint_run_ *run;
    pint_slices_ slices;
    pint_coarse_ coarse;
    pint_real *coarse_u;  /* G(u[i]) */
    size_t converged;     /* leading slices of the window that need no more work */
    pint_real negligible; /* a change in a slice's start that is not worth another F */

    /* What a variant may replace. */
    void (*open)(pint_parareal_ *self, pint_forecast_ *forecast);
    /* coarse.u = G(u) across this rank's slice i; `again` if coarse_u has an earlier result. */
    pint_status (*cross)(pint_parareal_ *self, size_t i, const pint_real *u, int again);
    /* The new iterate from the old and its F. The tally's `least` is the first slice whose start
     * has moved. */
    void (*correct)(pint_parareal_ *self, pint_tally_ *tally);
    pint_real crossing_cost;
    int is_diagonalised; /* its alpha limits the rate, however good G is */
};

PINT_COLD_ pint_status pint_parareal_cross_(pint_parareal_ *self, size_t i, const pint_real *u,
                                            int again)
{
    (void)again;
    return pint_coarse_cross_(&self->coarse, &self->slices, i, u);
}

/* U_(n+1)^0 and G(U_n^0). */
PINT_COLD_ pint_status pint_parareal_guess_(pint_parareal_ *self)
{
    pint_run_ *run = self->run;
    pint_slices_ *slices = &self->slices;
    const size_t n = run->n;
    pint_take_over_(slices);
    for (size_t i = 0; i < slices->own && run->fault->status == PINT_OK; i++) {
        pint_real *end = slices->u + (i + 1) * slices->width;
        if (self->cross(self, i, end - slices->width, 0) != PINT_OK)
            break;
        pint_copy_(n, self->coarse.u, self->coarse_u + i * n);
        pint_fill_(slices->width - n, 0, end + n);
        if (pint_guesses_by_sweep_(run))
            pint_copy_(n, self->coarse.u, end);
        else
            pint_guess_state_(run, slices->bounds[i + 1], end);
    }
    pint_pass_on_(slices);
    run->critical_path += self->crossing_cost * (pint_real)slices->count;
    return pint_run_agree_(run, NULL);
}

/* U_(n+1) = F(U_n old) + G(U_n) - G(U_n old) for this rank's slice i. The first slice that has not
 * converged kept its start, so it needs no G. A multistep scheme's history is taken from F alone.
 */
PINT_COLD_ pint_status pint_correct_slice_(pint_parareal_ *self, size_t i, pint_tally_ *tally)
{
    pint_slices_ *slices = &self->slices;
    const size_t n = self->run->n;
    const size_t index = slices->offset + i;
    if (index > self->converged) {
        pint_real *f = slices->fine_u + i * slices->width;
        pint_real *g = self->coarse_u + i * n;
        PINT_TRY_(self->cross(self, i, slices->u + i * slices->width, 1));
        pint_add_difference_(n, 1, f, self->coarse.u, g, f);
        pint_copy_(n, self->coarse.u, g);
        PINT_TRY_(pint_check_state_(slices->fine.crews[0].stepper.system.context, n, f,
                                    slices->bounds[i + 1]));
    }
    if (pint_accept_slice_(slices, i, tally) > self->negligible)
        tally->least = pint_fewer_(tally->least, index + 1);
    return PINT_OK;
}

PINT_COLD_ void pint_correct_in_turn_(pint_parareal_ *self, pint_tally_ *tally)
{
    pint_slices_ *slices = &self->slices;
    pint_take_over_(slices);
    for (size_t i = pint_own_before_(slices, self->converged);
         i < slices->own && self->run->fault->status == PINT_OK; i++)
        pint_correct_slice_(self, i, tally);
    pint_pass_on_(slices);
    if (self->converged < slices->count)
        self->run->critical_path +=
            self->crossing_cost * (pint_real)(slices->count - self->converged - 1);
}

PINT_COLD_ pint_status pint_parareal_iterate_(pint_parareal_ *self, pint_tally_ *tally)
{
    pint_run_ *run = self->run;
    pint_slices_ *slices = &self->slices;
    PINT_ZERO_(*tally);
    tally->least = slices->count;
    pint_fine_sweep_(slices, pint_own_before_(slices, self->converged), slices->own, 0);
    self->correct(self, tally);
    for (size_t i = 1; i <= slices->own; i++)
        tally->size = pint_max_(tally->size, pint_norm_(run->n, slices->u + i * slices->width));
    return pint_run_agree_(run, tally);
}

PINT_COLD_ void pint_parareal_open_(pint_parareal_ *self, pint_forecast_ *forecast)
{
    forecast->rate = pint_coarse_rate_(&self->coarse, &self->options.coarse, &self->slices);
    forecast->exact_after = self->slices.count;
}

PINT_COLD_ pint_status pint_parareal_converge_(pint_parareal_ *self)
{
    pint_run_ *run = self->run;
    const pint_slices_ *slices = &self->slices;
    const pint_iterate_ iterate = pint_slice_iterate_(slices);
    const pint_real stages = (pint_real)slices->fine.propagator.traits.cost;
    pint_forecast_ forecast = pint_plain_forecast_(
        run, slices->last - slices->first,
        "Parareal needs diffusion: raise coarse.steps, or give paradiag the equation");
    self->open(self, &forecast);
    PINT_TRY_(pint_begin_iterating_(run, &forecast, &iterate));
    /* Each slice that is left alone errs by at most twice this: a tenth of the target in all. */
    self->negligible =
        run->options.iterations == 0 ? run->stop.target / (20 * (pint_real)slices->count) : 0;
    run->serial_cost += stages * (pint_real)(slices->last - slices->first);
    while (!run->stop.done) {
        pint_tally_ tally;
        if (self->converged < slices->count)
            run->critical_path += stages * (pint_real)pint_longest_slice_(slices);
        PINT_TRY_(pint_parareal_iterate_(self, &tally));
        self->converged = tally.least;
        if (forecast.exact_after > 0)
            run->stop.forecast.exact_after =
                run->stop.iteration + 1 + slices->count - self->converged;
        PINT_TRY_(pint_iterated_(run, &tally, &iterate));
    }
    self->converged = slices->count;
    return PINT_OK;
}

PINT_COLD_ pint_status pint_parareal_window_(void *method, size_t first, size_t last)
{
    pint_parareal_ *self = (pint_parareal_ *)method;
    pint_slices_cut_(&self->slices, first, last);
    self->converged = 0;
    if (pint_parareal_guess_(self) == PINT_OK)
        pint_parareal_converge_(self);
    return pint_slices_finish_(&self->slices, self->converged);
}

/* The part of the plan that needs no coarse propagator. */
PINT_COLD_ pint_status pint_parareal_slice_(pint_parareal_ *self, pint_run_ *run)
{
    self->run = run;
    self->open = pint_parareal_open_;
    self->cross = pint_parareal_cross_;
    self->correct = pint_correct_in_turn_;
    return pint_slices_plan_(&self->slices, run, self->options.slices, self->options.slice_ends);
}

PINT_COLD_ pint_status pint_parareal_plan_(void *method, pint_run_ *run)
{
    pint_parareal_ *self = (pint_parareal_ *)method;
    PINT_TRY_(pint_parareal_slice_(self, run));
    PINT_TRY_(pint_coarse_plan_(&self->coarse, &self->options.coarse, &self->slices,
                                !self->is_diagonalised));
    self->crossing_cost = (pint_real)(self->coarse.steps * self->coarse.propagator.traits.cost);
    return PINT_OK;
}

PINT_COLD_ void pint_parareal_carve_(void *method, pint_arena_ *arena)
{
    pint_parareal_ *self = (pint_parareal_ *)method;
    pint_slices_carve_(&self->slices, arena);
    pint_coarse_carve_(&self->coarse, self->run, arena);
    self->coarse_u = pint_carve_reals_(arena, self->slices.room, self->run->n);
}

PINT_COLD_ pint_status pint_parareal_start_(void *method)
{
    const pint_parareal_ *self = (const pint_parareal_ *)method;
    return pint_coarse_start_(&self->coarse, &self->options.coarse, self->run->fault);
}

PINT_DEFINE_METHOD_(parareal, "parareal", pint_parareal_options, pint_parareal_, options,
                    pint_parareal_plan_, pint_parareal_carve_, pint_parareal_start_,
                    pint_parareal_window_)

#endif
