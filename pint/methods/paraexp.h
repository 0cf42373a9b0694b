/* ParaExp. The source's part of the solution starts from zero on each slice, so all slices step it
 * at once, and the exponential carries the rest across:
 *
 *     U_(n+1) = exp(DT M^-1 A) U_n + v_n(T_(n+1)).
 *
 * It needs no diffusion and no iteration. The result is not the serial one: only the v_n have the
 * scheme's error. With an f it is Parareal whose coarse propagator is that exponential, and its
 * limit is the serial solution.
 *
 * Gander and Guettel, "PARAEXP: a parallel integrator for linear initial-value problems"; Gander,
 * Guettel and Petcu, "A nonlinear ParaExp algorithm". */
#ifndef PINT_METHODS_PARAEXP_H_
#define PINT_METHODS_PARAEXP_H_
#include "../steppers/exponential_flow.h"
#include "parareal.h"
PINT_BEGIN_

typedef struct pint_paraexp_options {
    pint_options common; /* in a linear problem the tolerance is that of the exponentials */
    size_t slices;       /* as in Parareal */
    const size_t *slice_ends;
    pint_exponentiator exponential;
} pint_paraexp_options;

#define pint_paraexp PINT_LINK_(paraexp)
PINT_API_ pint_status pint_paraexp(const pint_problem *problem, const pint_paraexp_options *options,
                                   pint_real *result, pint_report *report);
#define pint_paraexp_workspace PINT_LINK_(paraexp_workspace)
PINT_API_ size_t pint_paraexp_workspace(const pint_problem *problem,
                                        const pint_paraexp_options *options, pint_report *report);

PINT_END_
#endif

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_METHODS_PARAEXP_C_)
#define PINT_METHODS_PARAEXP_C_
#include "../steppers/exponential_action.h"
#include "parareal.h"

typedef struct pint_paraexp_ {
    pint_parareal_ parareal; /* first, so that Parareal's functions take the whole */
    pint_paraexp_options options;
    pint_flow_ flow;
    pint_real *starts;   /* the last argument of G on each slice */
    pint_real round_off; /* of the exponentials so far */
} pint_paraexp_;

/* G is linear, so after the first time only its change is computed, and the exponential's error
 * shrinks with that. */
PINT_COLD_ pint_status pint_paraexp_cross_(pint_parareal_ *parareal, size_t i, const pint_real *u,
                                           int again)
{
    pint_paraexp_ *self = (pint_paraexp_ *)(void *)parareal;
    const size_t n = parareal->run->n;
    const size_t *bounds = parareal->slices.bounds + i;
    pint_real *g = parareal->coarse.u;
    if (again)
        pint_combine_(n, 1, u, -1, self->starts + i * n, g);
    else
        pint_copy_(n, u, g);
    pint_copy_(n, u, self->starts + i * n);
    PINT_TRY_(
        pint_flow_apply_(&self->flow, bounds[0], bounds[1], parareal->run->options.tolerance, g));
    if (again)
        pint_combine_(n, 1, parareal->coarse_u + i * n, 1, g, g);
    return PINT_OK;
}

PINT_COLD_ void pint_paraexp_open_(pint_parareal_ *parareal, pint_forecast_ *forecast)
{
    forecast->exact_after = parareal->slices.count;
    forecast->advice = "f is too strong for a coarse propagator that leaves it out: take a shorter "
                       "window, or use parareal or paradiag";
}

/* Adds the homogeneous part to slice i's end, and to the states that are kept inside it. */
PINT_COLD_ pint_status pint_carry_across_(pint_paraexp_ *self, size_t i)
{
    const pint_slices_ *slices = &self->parareal.slices;
    const pint_run_ *run = self->parareal.run;
    pint_real *end = slices->u + (i + 1) * slices->width;
    pint_copy_(run->n, end - slices->width, end);
    for (size_t step = slices->bounds[i], next = 0; step < slices->bounds[i + 1]; step = next) {
        next = pint_fewer_(slices->bounds[i + 1],
                           slices->keep_every > 0 ? pint_next_output_(run, step) : SIZE_MAX);
        PINT_TRY_(pint_flow_apply_(&self->flow, step, next, pint_tolerance_share_(run, next - step),
                                   end));
        self->round_off += self->flow.round_off;
        if (next < slices->bounds[i + 1])
            pint_combine_(run->n, 1, end, 1, pint_kept_state_(slices, next),
                          pint_kept_state_(slices, next));
    }
    pint_combine_(run->n, 1, slices->fine_u + i * slices->width, 1, end, end);
    return pint_check_state_(self->flow.stepper.system.context, run->n, end, slices->bounds[i + 1]);
}

/* Without a source the v_n are zero. */
PINT_COLD_ void pint_step_sources_(pint_slices_ *slices)
{
    const pint_run_ *run = slices->run;
    const size_t every = slices->keep_every;
    pint_fill_(slices->own * slices->width, 0, slices->fine_u);
    pint_fill_(
        every > 0 ? (slices->bounds[slices->own] / every - slices->bounds[0] / every) * run->n : 0,
        0, slices->kept);
    pint_sweep_ sweep = {pint_has_source_(run->problem) ? slices->own : 0,
                         slices->bounds,
                         slices->fine_u,
                         slices->fine_u,
                         every,
                         slices->kept,
                         NULL};
    pint_sweep_all_(&slices->fine, &sweep);
}

PINT_COLD_ pint_status pint_paraexp_window_(void *method, size_t first, size_t last)
{
    pint_paraexp_ *self = (pint_paraexp_ *)method;
    pint_run_ *run = self->parareal.run;
    pint_slices_ *slices = &self->parareal.slices;
    const pint_real stages = (pint_real)slices->fine.propagator.traits.cost;
    if (run->iterative)
        return pint_parareal_window_(method, first, last);
    pint_slices_cut_(slices, first, last);
    pint_step_sources_(slices);
    pint_take_over_(slices);
    pint_receive_from_previous_(&run->network, &self->round_off, sizeof self->round_off);
    for (size_t i = 0; i < slices->own && run->fault->status == PINT_OK; i++)
        pint_carry_across_(self, i);
    pint_pass_on_(slices);
    pint_pass_and_share_(&run->network, &self->round_off, sizeof self->round_off);
    PINT_TRY_(pint_run_agree_(run, NULL));
    run->serial_cost += stages * (pint_real)(last - first);
    run->critical_path += stages * (pint_real)pint_longest_slice_(slices) +
                          self->parareal.crossing_cost * (pint_real)slices->count;
    PINT_TRY_(pint_slices_finish_(slices, slices->count));
    if (last < run->problem->steps)
        return PINT_OK;
    return pint_check_flow_error_(&self->flow, self->round_off + pint_round_off_(0),
                                  run->options.tolerance);
}

PINT_COLD_ pint_status pint_paraexp_plan_(void *method, pint_run_ *run)
{
    pint_paraexp_ *self = (pint_paraexp_ *)method;
    pint_parareal_ *parareal = &self->parareal;
    const pint_problem *problem = run->problem;
    const pint_exponentiator *way = &self->options.exponential;
    const int steps_alone = pint_is_black_box_(problem, &problem->scheme);
    run->iterative = problem->rhs != NULL || steps_alone;
    if (run->iterative && !pint_is_given_(&problem->linear) &&
        self->options.exponential.own_way == NULL)
        return PINT_FAIL_(run->fault, PINT_MISSING_CALLBACK,
                          "paraexp needs the linear part of a nonlinear or black-box problem, in "
                          "problem.linear or as exponential.own_way; or use parareal");
    parareal->options.slices = self->options.slices;
    parareal->options.slice_ends = self->options.slice_ends;
    PINT_TRY_(pint_parareal_slice_(parareal, run));
    parareal->open = pint_paraexp_open_;
    parareal->cross = pint_paraexp_cross_;
    parareal->crossing_cost = 30;
    PINT_DIGEST_(run, size_t, (size_t)way->way, (size_t)way->axis, way->dimension,
                 way->max_substeps, way->own_way != NULL);
    PINT_DIGEST_(run, pint_real, way->radius);
    parareal->slices.fine.restarts = parareal->slices.keeps_its_output = !run->iterative;
    return pint_flow_plan_(&self->flow, problem, &self->options.exponential, run->fault);
}

PINT_COLD_ void pint_paraexp_carve_(void *method, pint_arena_ *arena)
{
    pint_paraexp_ *self = (pint_paraexp_ *)method;
    pint_parareal_ *parareal = &self->parareal;
    const pint_run_ *run = parareal->run;
    pint_slices_carve_(&parareal->slices, arena);
    pint_flow_carve_(&self->flow, pint_team_worker_(&run->team, 0), arena);
    pint_fill_(parareal->slices.u != NULL ? (parareal->slices.room + 1) * parareal->slices.width
                                          : 0,
               0, parareal->slices.u);
    if (!run->iterative)
        return;
    parareal->coarse_u = pint_carve_reals_(arena, parareal->slices.room, run->n);
    parareal->coarse.u = pint_carve_reals_(arena, run->n, 1);
    self->starts = pint_carve_reals_(arena, parareal->slices.room, run->n);
}

PINT_COLD_ pint_status pint_paraexp_start_(void *method)
{
    pint_paraexp_ *self = (pint_paraexp_ *)method;
    const pint_run_ *run = self->parareal.run;
    const size_t steps = pint_longest_slice_(&self->parareal.slices);
    return pint_flow_start_(&self->flow, pint_step_size_(run->problem) * (pint_real)steps,
                            pint_tolerance_share_(run, steps) / 2);
}

PINT_DEFINE_METHOD_(paraexp, "paraexp", pint_paraexp_options, pint_paraexp_, options,
                    pint_paraexp_plan_, pint_paraexp_carve_, pint_paraexp_start_,
                    pint_paraexp_window_)

#endif
